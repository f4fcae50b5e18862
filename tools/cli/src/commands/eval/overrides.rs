//! `--set PATH=VALUE`. Each becomes the `with` that a user would write, so formulas follow it.

use std::io::{self, Write};
use std::str::FromStr;

use phiscript_runtime::{Error, ErrorKind, Outcome, Value, Vm};
use phiscript_stdlib::formats::{self, Format};
use phiscript_syntax::{Source, nearest, quote};

#[derive(Clone)]
pub struct Override {
    /// The path as it was written.
    written: String,
    path: Vec<Step>,
    value: String,
}

#[derive(Clone)]
enum Step {
    Name(String),
    Index(u32),
}

impl FromStr for Override {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Override, &'static str> {
        const USAGE: &str =
            r#"write PATH=VALUE, as in db.port=5432, hosts[0]=a or labels["app.io/name"]=web"#;
        let (mut path, mut rest) = (Vec::new(), text);
        loop {
            if let Some(value) = rest.strip_prefix('=').filter(|_| !path.is_empty()) {
                let written = text[..text.len() - rest.len()].to_owned();
                return Ok(Override { written, path, value: value.to_owned() });
            }
            let (step, after) = step(rest, path.is_empty()).ok_or(USAGE)?;
            path.push(step);
            rest = after;
        }
    }
}

/// The first step of `text`, and what follows it.
fn step(text: &str, is_first: bool) -> Option<(Step, &str)> {
    if let Some(inside) = text.strip_prefix('[') {
        if let Some((name, rest)) = quoted(inside) {
            return Some((Step::Name(name), rest.strip_prefix(']')?));
        }
        let (index, rest) = inside.split_once(']')?;
        return Some((Step::Index(index.parse().ok()?), rest));
    }
    let text = if is_first { text } else { text.strip_prefix('.')? };
    let (bare, rest) = text.split_at(text.find(['.', '[', '='])?);
    let (name, rest) = quoted(text).or_else(|| (!bare.is_empty()).then(|| (bare.to_owned(), rest)))?;
    Some((Step::Name(name), rest))
}

/// The string literal that `text` starts with, and what follows it.
fn quoted(text: &str) -> Option<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    let name = strings.next()?.ok()?;
    Some((name, &text[strings.byte_offset()..]))
}

/// `base` with each override laid on it in turn, pinned.
pub fn apply(vm: &mut Vm, mut base: Value, overrides: &[Override]) -> Outcome {
    for setting in overrides {
        let name = setting.name();
        let text = format!("(base, value) => {}", overriding("base", &setting.path));
        let function = phiscript::evaluate(vm, Source::new(&name, text), None)?;
        vm.pin(function)?;
        setting.warn_if_new(vm, base)?;
        let value = setting.value(vm, name)?;
        base = vm.call(function, &[base, value])?;
        vm.pin(base)?;
    }
    Ok(base)
}

/// An error inside an override, without the source that the user never wrote.
pub fn plainly(error: Error, overrides: &[Override]) -> Error {
    match overrides
        .iter()
        .map(Override::name)
        .find(|name| error.location().is_some_and(|at| at.file() == name))
    {
        Some(name) => Error::new(error.kind(), format!("{name}: {}", error.message())),
        None => error,
    }
}

/// An expression for `base` with `value` at `path`. The names of its attributes are computed, so that they
/// hide no other name.
fn overriding(base: &str, path: &[Step]) -> String {
    match path {
        [] => "value".to_owned(),
        [Step::Name(name)] => format!("{base} with {{ [{}]: value }}", quote(name)),
        [Step::Name(name), rest @ ..] => {
            let name = quote(name);
            format!("{base} with {{ [{name}] = {} }}", overriding(&format!("super[{name}]"), rest))
        }
        [Step::Index(index), rest @ ..] => {
            let list = format!("list{}", rest.len());
            let item = overriding(&format!("{list}[{index}]"), rest);
            format!("do {{ let {list} = copy({base}); {list}[{index}] = {item}; {list} }}")
        }
    }
}

impl Override {
    /// What messages call it, in the place of a file's name.
    fn name(&self) -> String {
        format!("--set {}", self.written)
    }

    fn value(&self, vm: &mut Vm, name: String) -> Outcome {
        // A mistake in what starts like a list or an object is an error, and not a string.
        let is_meant_as_json = self.value.starts_with(['[', '{', '"']);
        formats::read(vm, Format::Json, Source::new(name, &self.value)).or_else(|stop| {
            match stop.as_error() {
                Some(error) if error.kind() == ErrorKind::Data && !is_meant_as_json => vm.string(&self.value),
                _ => Err(stop),
            }
        })
    }

    /// Adding an attribute is allowed, but is more often a typo. `base` may not be readable before it is
    /// overridden, so only a limit is an error here.
    fn warn_if_new(&self, vm: &mut Vm, base: Value) -> Outcome<()> {
        match self.names_beside_new(vm, base) {
            Ok(Some((name, others))) => {
                let near = nearest(name, others.iter().map(String::as_str));
                let hint = near.map_or_else(String::new, |near| format!("; did you mean {}?", quote(near)));
                let _ = writeln!(io::stderr(), "warning: {} adds an attribute{hint}", self.name());
                Ok(())
            }
            Err(stop) if stop.as_error().is_some_and(|error| error.kind().is_limit()) => Err(stop),
            _ => Ok(()),
        }
    }

    fn names_beside_new(&self, vm: &mut Vm, mut value: Value) -> Outcome<Option<(&str, Vec<String>)>> {
        let Some((Step::Name(last), way)) = self.path.split_last() else { return Ok(None) };
        for step in way {
            value = vm.complete(|vm| match step {
                Step::Name(name) => vm.name(name).and_then(|name| vm.get(value, name)),
                Step::Index(index) => {
                    Ok(value.as_list().and_then(|list| list.get(*index as usize)).unwrap_or(Value::NULL))
                }
            })?;
            vm.pin(value)?;
        }
        let is_new =
            value.is_object() && !vm.complete(|vm| vm.name(last).and_then(|name| vm.has(value, name)))?;
        Ok(is_new.then(|| (last.as_str(), vm.attribute_names(value, 500))))
    }
}
