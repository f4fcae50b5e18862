//! `--set PATH=VALUE`. Each becomes the `with` that a user would write, so formulas follow it.

use std::io::{self, Write};
use std::str::FromStr;

use phiscript::tools::{Format, Kind, ToolContext};
use phiscript::{Error, ErrorKind, Value};
use phiscript_syntax::{Selector, Source, nearest, parse_path_and_value, quote};

#[derive(Clone)]
pub struct Override {
    /// The path as it was written.
    written: String,
    path: Vec<Selector>,
    value: String,
}

impl FromStr for Override {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Override, &'static str> {
        const USAGE: &str =
            r#"write PATH=VALUE, as in db.port=5432, hosts[0]=a or labels["app.io/name"]=web"#;
        let (path, value) = parse_path_and_value(text).ok_or(USAGE)?;
        let written = path.last().map_or("", |(_, written)| written).to_owned();
        let path = path.into_iter().map(|(selector, _)| selector).collect();
        Ok(Override { written, path, value: value.to_owned() })
    }
}

/// The attribute that `selector` names, or else its index. An override never replaces a decoratee, so here `@`
/// is a name like any other.
fn name_or_index(selector: &Selector) -> Result<&str, i64> {
    match selector {
        Selector::Name(name) => Ok(name),
        Selector::Decoratee => Ok("@"),
        Selector::Index(index) => Err(*index),
    }
}

/// `base` with each override laid on it in turn.
pub fn apply(tools: &mut ToolContext<'_>, mut base: Value, overrides: &[Override]) -> Result<Value, Error> {
    for setting in overrides {
        let function = tools.evaluate(Source::new(setting.name(), overriding(&setting.path)), None)?;
        setting.warn_if_new(tools, &base)?;
        let value = setting.value(tools)?;
        base = tools.context().invoke(&function, (base, value))?;
    }
    Ok(base)
}

/// If `error` lies in the code that was generated for an override, names the option in place of that code.
pub fn without_generated_source(error: Error, overrides: &[Override]) -> Error {
    match overrides
        .iter()
        .map(Override::name)
        .find(|name| error.location().is_some_and(|at| at.file() == name))
    {
        Some(name) => Error::new(error.kind(), format!("{name}: {}", error.message())),
        None => error,
    }
}

/// The source of a function that gives `base` with `value` at `path`.
///
/// It writes attributes as `["name"]`. A plain `name:` would declare that name, which could then hide `value`
/// or `copy`.
fn overriding(path: &[Selector]) -> String {
    let (mut source, mut endings) = ("(base, value) => ".to_owned(), Vec::new());
    let mut base = "base".to_owned();
    for (selector, remaining) in path.iter().zip((0..path.len()).rev()) {
        match name_or_index(selector).map(quote) {
            Ok(name) => {
                source += &format!("{base} with {{ [{name}]{} ", if remaining == 0 { ":" } else { " =" });
                endings.push(" }".to_owned());
                base = format!("super[{name}]");
            }
            Err(index) => {
                let list = format!("list{remaining}");
                source += &format!("do {{ let {list} = copy({base}); {list}[{index}] = ");
                endings.push(format!("; {list} }}"));
                base = format!("{list}[{index}]");
            }
        }
    }
    source += "value";
    source.extend(endings.into_iter().rev());
    source
}

impl Override {
    /// What messages call it, in the place of a file's name.
    fn name(&self) -> String {
        format!("--set {}", self.written)
    }

    fn value(&self, tools: &mut ToolContext<'_>) -> Result<Value, Error> {
        // A mistake in what starts like a list or an object is an error, and not a string.
        let is_meant_as_json = self.value.starts_with(['[', '{', '"']);
        match tools.evaluate(Source::new(self.name(), &self.value), Some(Format::Json)) {
            Err(error) if error.kind() == ErrorKind::Data && !is_meant_as_json => {
                tools.context().value(self.value.as_str())
            }
            outcome => outcome,
        }
    }

    /// Adding an attribute is allowed, but is more often a typo. Reading `base` may fail until the override
    /// has filled a void or satisfied an assertion, so every error but a limit is ignored here.
    fn warn_if_new(&self, tools: &mut ToolContext<'_>, base: &Value) -> Result<(), Error> {
        match self.names_beside_new(tools, base.clone()) {
            Ok(Some((name, others))) => {
                let near = nearest(name, others.iter().map(String::as_str));
                let hint = near.map_or_else(String::new, |near| format!("; did you mean {}?", quote(near)));
                let _ = writeln!(io::stderr(), "warning: {} adds an attribute{hint}", self.name());
                Ok(())
            }
            Err(error) if error.kind().is_limit() => Err(error),
            _ => Ok(()),
        }
    }

    /// If the path ends in an attribute that its object lacks: that name, and the names that the object has.
    fn names_beside_new(
        &self,
        tools: &mut ToolContext<'_>,
        mut value: Value,
    ) -> Result<Option<(&str, Vec<String>)>, Error> {
        let Some((last, way)) = self.path.split_last() else { return Ok(None) };
        let Ok(last) = name_or_index(last) else { return Ok(None) };
        for selector in way {
            value = match name_or_index(selector) {
                Ok(name) => tools.context().get(&value, name)?,
                Err(index) => {
                    let items =
                        if tools.kind(&value)? == Kind::List { tools.items(&value)? } else { Vec::new() };
                    let item = usize::try_from(index).ok().and_then(|index| items.into_iter().nth(index));
                    let Some(item) = item else { return Ok(None) };
                    item
                }
            };
        }
        if tools.kind(&value)? != Kind::Object || tools.context().has(&value, last)? {
            return Ok(None);
        }
        Ok(Some((last, tools.attribute_names(&value, 500)?)))
    }
}
