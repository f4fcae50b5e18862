//! Where the two sides of a failed comparison differ, path by path.

use std::collections::HashSet;

use phiscript::tools::{Approximation, Kind, ToolContext, compared, in_one_run};
use phiscript::{Engine, Error, Value};
use phiscript_syntax::{is_identifier, quote};

const MOST_LINES: usize = 20;
/// Below this depth, two values that differ are shown whole. It bounds the recursion.
const MOST_DEPTH: usize = 40;
/// The characters of a value that are shown.
const WIDTH: usize = 60;
const SHOWN: Approximation =
    Approximation { depth: 3, lazy_depth: 3, fuel: 1_000_000, total_fuel: 5_000_000 };

#[derive(Default)]
struct Differences {
    lines: Vec<String>,
    /// The identities of the pairs of containers that are being compared, so that a cycle is followed once.
    open: HashSet<[Option<usize>; 2]>,
}

/// One line for each difference. There are none unless `error` is that of an `assert` that ends in `==`.
pub fn lines(engine: &mut Engine, error: &Error) -> Vec<String> {
    let (Some([left, right]), mut found) = (compared(engine, error), Differences::default()) else {
        return Vec::new();
    };
    let outcome = in_one_run(engine, |tools| found.add(tools, "", &left, &right));
    if found.lines.len() > MOST_LINES {
        found.lines.truncate(MOST_LINES);
        found.lines.push("… and more".to_owned());
    }
    found
        .lines
        .extend(outcome.err().map(|error| format!("the rest cannot be compared: {}", error.message())));
    found.lines
}

impl Differences {
    /// Describes how two values that are not equal differ.
    fn add(
        &mut self,
        tools: &mut ToolContext<'_>,
        path: &str,
        left: &Value,
        right: &Value,
    ) -> Result<(), Error> {
        let pair = [tools.identity(left)?, tools.identity(right)?];
        if self.open.contains(&pair) {
            return Ok(());
        }
        let (left, right) = (tools.plain(left)?, tools.plain(right)?);
        let parts = if self.open.len() < MOST_DEPTH { parts(tools, &left, &right)? } else { None };
        let Some(parts) = parts else {
            self.line(path, contrast(tools, &left, &right)?);
            return Ok(());
        };
        let (before, mut is_explained) = (self.lines.len(), false);
        self.open.insert(pair);
        for part in parts {
            if self.lines.len() > MOST_LINES {
                break;
            }
            is_explained |= self.add_part(tools, path, [&left, &right], part)?;
        }
        self.open.remove(&pair);
        if !is_explained && self.lines.len() == before {
            self.line(path, "the data is the same; they differ by a `var`, a method or `eq`".to_owned());
        }
        Ok(())
    }

    /// Describes how the containers `sides` differ at `part`, and tells whether they do.
    fn add_part(
        &mut self,
        tools: &mut ToolContext<'_>,
        path: &str,
        sides: [&Value; 2],
        part: Part,
    ) -> Result<bool, Error> {
        let [left, right] = part.values(tools, sides)?;
        if let (Some(left), Some(right)) = (&left, &right)
            && tools.equal(left, right)?
        {
            return Ok(false);
        }
        let path = match part {
            Part::Attribute(name, _) if !is_identifier(&name) => format!("{path}[{}]", quote(&cut(&name))),
            Part::Attribute(name, _) if path.is_empty() => name,
            Part::Attribute(name, _) => format!("{path}.{name}"),
            Part::Item(index, _) => format!("{path}[{index}]"),
            Part::Entry(key) => format!("{path}[{}]", shown(tools, &key)?),
        };
        match (left, right) {
            (Some(left), Some(right)) => self.add(tools, &path, &left, &right)?,
            (Some(left), None) => self.line(&path, format!("only on the left: {}", shown(tools, &left)?)),
            (None, Some(right)) => self.line(&path, format!("only on the right: {}", shown(tools, &right)?)),
            // An `eq` method has removed this key from the maps meanwhile.
            (None, None) => return Ok(false),
        }
        Ok(true)
    }

    fn line(&mut self, path: &str, text: String) {
        self.lines.push(if path.is_empty() { text } else { format!("{path}: {text}") });
    }
}

/// A place in one or both of two containers of the same kind.
enum Part {
    /// An index of two lists, and the item that each has there.
    Item(usize, [Option<Value>; 2]),
    /// A key of two maps.
    Entry(Value),
    /// A name in two objects, and which of them have it.
    Attribute(String, [bool; 2]),
}

impl Part {
    /// What each side has here. Attributes are read only now, so no formula runs once the report is full.
    fn values(&self, tools: &mut ToolContext<'_>, sides: [&Value; 2]) -> Result<[Option<Value>; 2], Error> {
        let mut read = |side: usize| match self {
            Part::Item(_, items) => Ok(items[side].clone()),
            Part::Entry(key) => tools.map_get(sides[side], key),
            Part::Attribute(name, is_in) => {
                is_in[side].then(|| tools.context().get(sides[side], name)).transpose()
            }
        };
        Ok([read(0)?, read(1)?])
    }
}

/// The parts of `left`, and then those that only `right` has. `None` unless they are containers of one kind.
fn parts(tools: &mut ToolContext<'_>, left: &Value, right: &Value) -> Result<Option<Vec<Part>>, Error> {
    Ok(Some(match (tools.kind(left)?, tools.kind(right)?) {
        (Kind::List, Kind::List) => {
            let mut sides = [tools.items(left)?, tools.items(right)?].map(Vec::into_iter);
            let length = sides[0].len().max(sides[1].len());
            (0..length).map(|index| Part::Item(index, sides.each_mut().map(Iterator::next))).collect()
        }
        (Kind::Map, Kind::Map) => {
            let mut keys = tools.items(left)?;
            for key in tools.items(right)? {
                if tools.map_get(left, &key)?.is_none() {
                    keys.push(key);
                }
            }
            keys.into_iter().map(Part::Entry).collect()
        }
        (Kind::Object, Kind::Object) => {
            let mut keys = |side| tools.context().keys(side);
            let names = [keys(left)?, keys(right)?];
            let sets = names.each_ref().map(HashSet::<&String>::from_iter);
            let all = names[0].iter().chain(names[1].iter().filter(|name| !sets[0].contains(name)));
            all.map(|name| Part::Attribute(name.clone(), sets.each_ref().map(|set| set.contains(name))))
                .collect()
        }
        _ => return Ok(None),
    }))
}

/// `left != right`. Long strings are shown from a little before their first difference.
fn contrast(tools: &mut ToolContext<'_>, left: &Value, right: &Value) -> Result<String, Error> {
    let (Kind::String(left), Kind::String(right)) = (tools.kind(left)?, tools.kind(right)?) else {
        return Ok(format!("{} != {}", shown(tools, left)?, shown(tools, right)?));
    };
    let common = left.chars().zip(right.chars()).take_while(|(a, b)| a == b).count();
    let skipped = if common > WIDTH - 10 { common - 20 } else { 0 };
    let [left, right] = [left, right].map(|text| {
        let rest: String = text.chars().skip(skipped).take(WIDTH + 1).collect();
        format!("{}{}", if skipped > 0 { "…" } else { "" }, quote(&cut(&rest)))
    });
    Ok(format!("{left} != {right}"))
}

fn shown(tools: &mut ToolContext<'_>, value: &Value) -> Result<String, Error> {
    Ok(match tools.kind(value)? {
        Kind::String(text) => quote(&cut(&text)),
        _ => cut(&tools.approximate(value, SHOWN)?),
    })
}

fn cut(text: &str) -> String {
    text.char_indices().nth(WIDTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
