//! Where a value came from, as plain data and as text.

use std::fmt;

use phiscript_syntax::report::visible;

use crate::{Error, Location};

/// The most characters of a source line or of a value that one row shows.
const WIDTH: usize = 100;

/// Where a value came from. It displays as `phi explain` prints it.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(super) path: String,
    /// For a path that ends inside a list or a map, the part that names the attribute: `l` for `l[0]`.
    pub(super) inside: Option<String>,
    pub(super) value: Result<String, Error>,
    pub(super) origins: Vec<Origin>,
    pub(super) reads: Option<Vec<Dependency>>,
    pub(super) remarks: Vec<&'static str>,
}

/// One definition of an attribute.
#[derive(Clone, Debug)]
pub struct Origin {
    pub(super) kind: OriginKind,
    pub(super) location: Option<Location>,
    pub(super) value: Option<String>,
    pub(super) decoratees: usize,
}

/// What kind of definition an [`Origin`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OriginKind {
    /// `a: t`, or data.
    Value,
    /// `a = t`
    Formula,
    /// `get a = t`
    Getter,
    /// `fn a() = t`
    Method,
    /// `a?`
    Void,
    /// `a? = t`
    Default,
    /// An argument of an application, which filled a void.
    Argument,
    /// A field or method of a Rust type.
    Native,
}

/// An attribute that a formula read.
#[derive(Clone, Debug)]
pub struct Dependency {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) location: Option<Location>,
}

impl Explanation {
    /// The start of the value as `print` shows it, with strings quoted; or why it cannot be read.
    pub fn value(&self) -> Result<&str, &Error> {
        self.value.as_deref()
    }

    /// The definition that won; then those that it overrode, latest first; then those of the decoratees.
    /// For an item of a list or a map, they are those of the attribute that holds it.
    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// The first 100 attributes that the winning formula, getter or lazy argument read, itself or in the
    /// functions that it called. `None` if it ran before history was kept.
    pub fn reads(&self) -> Option<&[Dependency]> {
        self.reads.as_deref()
    }
}

impl Origin {
    /// What kind of definition it is.
    pub fn kind(&self) -> OriginKind {
        self.kind
    }

    /// Where it is written, unless Rust code or a parser made it.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The start of its value, if it has one without running any code.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// How many `@` lead to the object that has it: 0 for the object itself.
    pub fn decoratees(&self) -> usize {
        self.decoratees
    }

    fn text(&self) -> String {
        let written = self.location.as_ref().map(|at| match self.kind {
            OriginKind::Argument => at.line_text(),
            _ => at.text(),
        });
        let written = written.map(|text| shortened(text.trim())).filter(|text| !text.is_empty());
        let shows = |text: &str, value: &str| match self.kind {
            OriginKind::Argument => text.contains(value),
            _ => {
                text.strip_suffix(value).is_some_and(|start| start.ends_with(": ") || start.ends_with(" = "))
            }
        };
        match (written, self.value.as_deref().map(shortened)) {
            (Some(text), Some(value)) if !shows(&text, &value) => format!("{text}  → {value}"),
            (Some(text), _) | (None, Some(text)) => text,
            (None, None) => String::new(),
        }
    }

    fn place(&self) -> String {
        match (&self.location, self.kind) {
            (Some(location), _) => place(location),
            (None, OriginKind::Native) => "(native)".to_owned(),
            (None, OriginKind::Argument) => "(an argument)".to_owned(),
            (None, _) => "(data)".to_owned(),
        }
    }
}

impl Dependency {
    /// The attribute as the formula spells it, such as `port` or `super.db.host`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The start of the value that was read.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the definition that gave that value is written.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

fn place(location: &Location) -> String {
    format!("{}:{}", location.file(), location.line())
}

/// The first line of `text`, cut to fit a row, with `…` if anything is left out.
pub(super) fn shortened(text: &str) -> String {
    let line: String = text.lines().next().unwrap_or_default().chars().take(WIDTH).collect();
    if line.len() < text.len() { format!("{} …", line.trim_end()) } else { line }
}

impl Explanation {
    fn rows(&self) -> Vec<[String; 3]> {
        let mut rows = Vec::new();
        for (index, origin) in self.origins.iter().enumerate() {
            let above = index.checked_sub(1).map(|above| &self.origins[above]);
            let role = match above {
                None if origin.kind == OriginKind::Argument => "filled",
                None => "defined",
                Some(above) if above.decoratees != origin.decoratees => "shadows",
                Some(above) if above.kind == OriginKind::Argument => "fills",
                Some(_) => "overrides",
            };
            let role = match origin.decoratees {
                0 => role.to_owned(),
                count @ 1..4 => format!("{role} in {}", vec!["@"; count].join(".")),
                count => format!("{role} in @ × {count}"),
            };
            rows.push([role, origin.place(), origin.text()]);
        }
        for read in self.reads.iter().flatten() {
            let text = format!("{} = {}", read.name, shortened(&read.value));
            rows.push(["reads".to_owned(), read.location.as_ref().map(place).unwrap_or_default(), text]);
        }
        rows
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![match &self.value {
            Ok(value) => format!("{} = {value}", self.path),
            Err(error) => format!("{} fails: {}", self.path, error.message()),
        }];
        lines.extend(self.inside.iter().map(|attribute| format!("  it is part of {attribute}")));
        let rows = self.rows();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        // The column of places is capped: `format!` panics at a width above 65,535, and a file's name can be
        // longer than that.
        let (roles, places) = (width(0), width(1).min(WIDTH));
        lines.extend(
            rows.iter().map(|[role, place, text]| format!("  {role:roles$}  {place:places$}  {text}")),
        );
        lines.extend(self.remarks.iter().map(|remark| format!("  ({remark})")));
        let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
        f.write_str(&lines.join("\n").chars().map(visible).collect::<String>())
    }
}
