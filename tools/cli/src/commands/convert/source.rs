//! Writes parsed data as Phi source.

use phiscript_runtime::{Gc, List, Outcome, Str, Value, View, Vm, fail, write_float};
use phiscript_syntax::{MAX_NESTING, is_identifier, quote};

use super::comments::{Around, Comments};

/// Parsed data has no formulas, so no script runs here and nothing needs a pin.
pub fn write(vm: &mut Vm, value: Value, comments: Comments<'_>) -> Outcome<String> {
    let mut writer = Writer { vm, comments, out: String::new(), last_string: None };
    writer.value(value, 0)?;
    Ok(writer.out + "\n")
}

struct Writer<'a> {
    vm: &'a mut Vm,
    comments: Comments<'a>,
    out: String,
    last_string: Option<Gc<Str>>,
}

impl<'a> Writer<'a> {
    fn value(&mut self, value: Value, depth: usize) -> Outcome<()> {
        if depth > MAX_NESTING {
            fail!(
                Size,
                "the data is nested more than {MAX_NESTING} deep, which Phi source cannot be; import it instead"
            );
        }
        match value.view() {
            View::Object => self.object(value, depth)?,
            View::List(list) => self.list(list, depth)?,
            View::Str(text) => {
                self.last_string = Some(text);
                self.string(text.as_str(), depth);
            }
            View::Float(float) if float.is_nan() => self.out += "math.nan",
            View::Float(f64::INFINITY) => self.out += "math.inf",
            View::Float(f64::NEG_INFINITY) => self.out += "-math.inf",
            View::Float(float) => write_float(&mut self.out, float),
            View::Int(int) => self.out += &int.to_string(),
            View::Bool(truth) => self.out += &truth.to_string(),
            _ => self.out += "null",
        }
        Ok(())
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }

    fn object(&mut self, object: Value, depth: usize) -> Outcome<()> {
        let names = self.vm.keys(object)?.as_list().filter(|names| !names.is_empty());
        self.out.push('{');
        for name in names.iter().flat_map(|names| names.iter()).filter_map(Value::as_str) {
            let value = self.vm.get(object, name)?;
            let Around { above, beside } = self.comments_of(object, name, value)?;
            for line in above {
                self.new_line(depth + 1);
                self.comment(line);
            }
            // Only a value that takes one line can have its comment beside it.
            let is_short = !value.is_object() && value.as_list().is_none();
            if beside.is_some() && !is_short {
                self.new_line(depth + 1);
                self.comment(beside);
            }
            self.new_line(depth + 1);
            self.out +=
                &if is_identifier(name.as_str()) { name.as_str().to_owned() } else { quote(name.as_str()) };
            self.out += ": ";
            self.value(value, depth + 1)?;
            if beside.is_some() && is_short {
                self.out.push(' ');
                self.comment(beside);
            }
        }
        if names.is_some() {
            self.new_line(depth);
        }
        self.out.push('}');
        Ok(())
    }

    fn comments_of(&mut self, object: Value, name: Gc<Str>, value: Value) -> Outcome<Around<'a>> {
        if self.comments.is_empty() {
            return Ok(Around::default());
        }
        let (before, own) = (self.last_string.take(), value.as_str());
        let [before, own] = [&before, &own].map(|text| text.as_ref().map_or("", |text| text.as_str()));
        Ok(self
            .vm
            .defined_at(object, name)?
            .map(|key| self.comments.take(&key, before, own))
            .unwrap_or_default())
    }

    fn comment(&mut self, text: Option<&str>) {
        let Some(text) = text else { return };
        // A third slash would make it documentation.
        self.out += if text.starts_with('/') { "// " } else { "//" };
        self.out.extend(text.chars().map(|c| if is_plain(c) { c } else { ' ' }));
    }

    fn list(&mut self, list: Gc<List>, depth: usize) -> Outcome<()> {
        let is_tall =
            |item: Value| item.is_object() || item.as_str().is_some_and(|text| is_block(text.as_str()));
        let is_tall = list.iter().any(is_tall);
        self.out.push('[');
        for (index, item) in list.iter().enumerate() {
            self.out += if index > 0 { ", " } else { "" };
            if is_tall {
                self.new_line(depth + 1);
            }
            self.value(item, depth + 1)?;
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

/// Whether it has several lines, which a `"""` block keeps as they are, even through an editor.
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
