//! Writes parsed data as Phi source.

use phiscript::tools::{Kind, ToolContext};
use phiscript::{Error, ErrorKind, Value};
use phiscript_syntax::{MAX_NESTING, is_identifier, quote};

use super::comments::{Around, Comments};

pub fn write(tools: &mut ToolContext<'_>, value: &Value, comments: Comments<'_>) -> Result<String, Error> {
    let kind = tools.kind(value)?;
    let mut writer = Writer { tools, comments, out: String::new(), last_string: String::new() };
    writer.value(value, kind, 0)?;
    Ok(writer.out + "\n")
}

struct Writer<'a, 'engine> {
    tools: &'a mut ToolContext<'engine>,
    comments: Comments<'a>,
    out: String,
    /// The last string that was written since the last key. Its lines may look like comments.
    last_string: String,
}

impl<'a> Writer<'a, '_> {
    fn value(&mut self, value: &Value, kind: Kind, depth: usize) -> Result<(), Error> {
        if depth > MAX_NESTING {
            let message = format!(
                "the data is nested more than {MAX_NESTING} deep, which Phi source cannot be; import it instead"
            );
            return Err(Error::new(ErrorKind::Size, message));
        }
        match kind {
            Kind::Object => self.object(value, depth)?,
            Kind::List => self.list(value, depth)?,
            Kind::String(text) => {
                self.string(&text, depth);
                self.last_string = text;
            }
            Kind::Float(float) if float.is_nan() => self.out += "math.nan",
            Kind::Float(f64::INFINITY) => self.out += "math.inf",
            Kind::Float(f64::NEG_INFINITY) => self.out += "-math.inf",
            // `Debug` keeps the `.0` of a whole number.
            Kind::Float(float) => self.out += &format!("{float:?}"),
            Kind::Int(int) => self.out += &int.to_string(),
            Kind::Bool(truth) => self.out += &truth.to_string(),
            _ => self.out += "null",
        }
        Ok(())
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }

    fn object(&mut self, object: &Value, depth: usize) -> Result<(), Error> {
        let names = self.tools.context().keys(object)?;
        self.out.push('{');
        for name in &names {
            let value = self.tools.context().get(object, name)?;
            let kind = self.tools.kind(&value)?;
            let Around { above, beside } = self.comments_of(object, name, &kind)?;
            for line in above {
                self.new_line(depth + 1);
                self.comment(line);
            }
            // Only a value that takes one line can have its comment beside it.
            let is_short = !matches!(kind, Kind::Object | Kind::List);
            if beside.is_some() && !is_short {
                self.new_line(depth + 1);
                self.comment(beside);
            }
            self.new_line(depth + 1);
            self.out += &if is_identifier(name) { name.clone() } else { quote(name) };
            self.out += ": ";
            self.value(&value, kind, depth + 1)?;
            if beside.is_some() && is_short {
                self.out.push(' ');
                self.comment(beside);
            }
        }
        if !names.is_empty() {
            self.new_line(depth);
        }
        self.out.push('}');
        Ok(())
    }

    fn comments_of(&mut self, object: &Value, name: &str, kind: &Kind) -> Result<Around<'a>, Error> {
        if self.comments.is_empty() {
            return Ok(Around::default());
        }
        let before = std::mem::take(&mut self.last_string);
        let own = if let Kind::String(text) = kind { text } else { "" };
        let key = self.tools.defined_at(object, name)?;
        Ok(key.map(|key| self.comments.take(&key, &before, own)).unwrap_or_default())
    }

    fn comment(&mut self, text: Option<&str>) {
        let Some(text) = text else { return };
        // A third slash would make it documentation.
        self.out += if text.starts_with('/') { "// " } else { "//" };
        self.out.extend(text.chars().map(|c| if is_plain(c) { c } else { ' ' }));
    }

    fn list(&mut self, list: &Value, depth: usize) -> Result<(), Error> {
        let items = self.tools.items(list)?;
        let kinds = items.iter().map(|item| self.tools.kind(item)).collect::<Result<Vec<_>, _>>()?;
        let is_tall = kinds.iter().any(|kind| match kind {
            Kind::String(text) => is_block(text),
            other => *other == Kind::Object,
        });
        self.out.push('[');
        for (index, (item, kind)) in items.iter().zip(kinds).enumerate() {
            self.out += if index > 0 { ", " } else { "" };
            if is_tall {
                self.new_line(depth + 1);
            }
            self.value(item, kind, depth + 1)?;
        }
        if is_tall {
            self.new_line(depth);
        }
        self.out.push(']');
        Ok(())
    }

    fn string(&mut self, text: &str, depth: usize) {
        if is_block(text) {
            self.out += "\"\"\"";
            for line in text.split('\n') {
                self.new_line(if line.is_empty() { 0 } else { depth + 1 });
                self.out += &line.replace('\\', "\\\\");
            }
            self.new_line(depth + 1);
            self.out += "\"\"\"";
        } else if text.contains('\\') && !text.contains('"') && text.chars().all(is_plain) {
            self.out.extend(["r\"", text, "\""]);
        } else {
            self.out += &quote(text);
        }
    }
}

/// Whether to write `text` as a `"""` block: it has several lines, and none has trailing blanks or control
/// characters, which an editor might change.
fn is_block(text: &str) -> bool {
    text.trim_end().contains('\n')
        && !text.contains("\"\"\"")
        && text
            .split('\n')
            .all(|line| line.trim_end() == line && line.chars().all(|c| c == '\t' || is_plain(c)))
}

fn is_plain(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
