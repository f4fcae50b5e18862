//! Why data does not fit a Rust type.

use std::fmt::{self, Display};

use ::serde::de::{self, Expected, Unexpected};
use phiscript_runtime::{Omission, Piece};
use phiscript_syntax::{nearest, quote};

use super::disguised::A_TOML_DATE;

pub(super) type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(super) struct Fault {
    pub message: String,
    pub clue: Clue,
    /// The innermost node of the tape that was being read.
    pub node: Option<usize>,
    /// The attribute of that node which is at fault, if it is a function and so has no node.
    pub attribute: Option<Box<str>>,
}

/// For `flatten` and for tagged enums, serde copies an object first and finds faults in the copy, so
/// [`Fault::node`] is the whole object. A clue says what to look for in it, to name the attribute at fault.
#[derive(Debug, PartialEq)]
pub(super) enum Clue {
    None,
    /// The value that does not fit, in the words of [`describe`].
    Value(String),
    /// Like `Value`, where a TOML date was expected.
    Date(String),
    Function,
    UnknownKey(String),
    MissingKey(&'static str),
    TooDeep,
}

impl Fault {
    pub fn new(message: String, clue: Clue) -> Fault {
        Fault { message, clue, node: None, attribute: None }
    }

    pub fn at(self, node: usize) -> Fault {
        Fault { node: self.node.or(Some(node)), ..self }
    }

    /// Blames an attribute that the export left out. If that holds a type, the message names it.
    pub fn about(self, function: &Omission) -> Fault {
        let message = match self.message.strip_suffix("Function") {
            Some(start) => format!("{start}{}", function.type_name()),
            None => self.message,
        };
        Fault { message, node: Some(function.object), attribute: Some(function.name().into()), ..self }
    }
}

pub(super) fn describe(piece: Piece<'_>) -> String {
    match piece {
        Piece::Null => "null".to_owned(),
        Piece::Bool(truth) => truth.to_string(),
        Piece::Int(int) => int.to_string(),
        Piece::Float(float) => format!("{float:?}"),
        Piece::Str(text) => format!("the String {}", excerpt(text)),
        Piece::Bytes(_) => "Bytes".to_owned(),
        Piece::List => "a List".to_owned(),
        Piece::Object => "an object".to_owned(),
    }
}

pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => quote(&text[..end]) + "…",
        None => quote(text),
    }
}

/// The end of a message about a name that is none of `known`.
fn choices(name: &str, known: &[&str]) -> String {
    match (nearest(name, known.iter().copied()), known) {
        (Some(near), _) => format!("; did you mean `{near}`?"),
        (None, []) => String::new(),
        (None, _) => format!("; expected `{}`", known.join("`, `")),
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Fault {
        Fault::new(message.to_string(), Clue::None)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Fault {
        let expected = expected.to_string();
        let found = match found {
            // Only a function is ever given to serde as a newtype: see `FunctionReader`.
            Unexpected::NewtypeStruct => {
                let expected = if expected == "a string" { "String" } else { &expected };
                return Fault::new(format!("expected {expected}, found Function"), Clue::Function);
            }
            Unexpected::Unit => describe(Piece::Null),
            Unexpected::Bool(truth) => describe(Piece::Bool(truth)),
            Unexpected::Signed(int) => describe(Piece::Int(int)),
            Unexpected::Unsigned(int) => int.to_string(),
            Unexpected::Float(float) => describe(Piece::Float(float)),
            Unexpected::Str(text) => describe(Piece::Str(text)),
            Unexpected::Bytes(bytes) => describe(Piece::Bytes(bytes)),
            Unexpected::Seq => describe(Piece::List),
            Unexpected::Map => describe(Piece::Object),
            other => other.to_string(),
        };
        let message = format!("expected {expected}, found {found}");
        Fault::new(message, if expected == A_TOML_DATE { Clue::Date(found) } else { Clue::Value(found) })
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Fault {
        Fault::invalid_type(found, expected)
    }

    fn invalid_length(len: usize, expected: &dyn Expected) -> Fault {
        Fault::custom(format_args!("expected {expected}, found {len}"))
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Fault {
        let message = format!("unknown variant {}{}", excerpt(name), choices(name, known));
        Fault::new(message, Clue::Value(describe(Piece::Str(name))))
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Fault {
        Fault::new(format!("unknown attribute{}", choices(name, known)), Clue::UnknownKey(name.to_owned()))
    }

    fn missing_field(name: &'static str) -> Fault {
        Fault::new(format!("missing attribute `{name}`"), Clue::MissingKey(name))
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
