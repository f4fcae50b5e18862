//! The types of native functions and fields, and how they print.

use std::fmt::{self, Display, Formatter};

use super::name::Name;

/// A declared type. It parses from and prints as text such as `List<Int?>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the plain variants are named as in the language")]
pub enum Type {
    Any,
    Null,
    Bool,
    Int,
    Float,
    /// An `Int` or a `Float`.
    Number,
    String,
    Bytes,
    Range,
    /// Any function.
    Function,
    /// Any object.
    Object,
    List(Box<Type>),
    Map(Box<Type>, Box<Type>),
    /// `[X, Y]`: a list with one element of each type.
    Tuple(Vec<Type>),
    /// `fn(X, Y) -> Z`
    Fn(Vec<Type>, Box<Type>),
    /// `X | Y`. `X?` is `X | Null`.
    Union(Vec<Type>),
    /// A host type.
    Named(String),
    /// A capital letter. In a method, `T` is a list's element, and `K` and `V` are a map's key and value.
    Variable(char),
}

/// What a function takes and returns. It parses from and prints as text such as `(n: Int) -> String`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The parameters, in order.
    pub parameters: Vec<Parameter>,
    /// The result.
    pub result: Type,
}

/// One parameter of a [`Signature`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Its type, or that of each argument if it is variadic.
    pub ty: Type,
    /// `name?: T`: it may be left out.
    pub optional: bool,
    /// `...name: T`: it takes all further arguments.
    pub variadic: bool,
}

impl Type {
    /// The name of the built-in type that reads as this when it stands alone, as `Map` does for `Map<Any, Any>`.
    pub(crate) fn bare_built_in(&self) -> Option<&'static str> {
        match self {
            Type::List(element) if **element == Type::Any => Some("List"),
            Type::Map(key, value) if **key == Type::Any && **value == Type::Any => Some("Map"),
            Type::Bool => Some("Bool"),
            Type::Int => Some("Int"),
            Type::Float => Some("Float"),
            Type::Number => Some("Number"),
            Type::String => Some("String"),
            Type::Bytes => Some("Bytes"),
            Type::Range => Some("Range"),
            Type::Function => Some("Function"),
            Type::Object => Some("Object"),
            _ => None,
        }
    }

    /// The type that a word without arguments stands for.
    pub(crate) fn named(word: &str) -> Type {
        let any = || Box::new(Type::Any);
        match word {
            "Any" => Type::Any,
            "Null" => Type::Null,
            "Bool" => Type::Bool,
            "Int" => Type::Int,
            "Float" => Type::Float,
            "Number" => Type::Number,
            "String" => Type::String,
            "Bytes" => Type::Bytes,
            "Range" => Type::Range,
            "Function" => Type::Function,
            "Object" => Type::Object,
            "List" => Type::List(any()),
            "Map" => Type::Map(any(), any()),
            _ => match word.as_bytes() {
                [letter] if letter.is_ascii_uppercase() => Type::Variable(*letter as char),
                _ => Type::Named(word.to_owned()),
            },
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::List(element) => write!(f, "List<{element}>"),
            Type::Map(key, value) => write!(f, "Map<{key}, {value}>"),
            Type::Tuple(parts) => {
                f.write_str("[")?;
                separated(f, parts, ", ")?;
                f.write_str("]")
            }
            Type::Fn(parameters, result) => {
                f.write_str("fn(")?;
                separated(f, parameters, ", ")?;
                write!(f, ") -> {result}")
            }
            Type::Union(options) => match options.as_slice() {
                [inner, Type::Null] => write!(f, "{}?", Operand(inner)),
                _ => separated(f, options.iter().map(Operand), " | "),
            },
            // Quotes keep a host type called `T` or `fn` from reading back as something else.
            Type::Named(name) if name == "fn" || Type::named(name) != *self => write!(f, "{name:?}"),
            Type::Named(name) => Name(name).fmt(f),
            Type::Variable(letter) => letter.fmt(f),
            plain => write!(f, "{plain:?}"),
        }
    }
}

/// A type beside `|` or `?`.
struct Operand<'a>(&'a Type);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Type::Fn(..) | Type::Union(_) => write!(f, "({})", self.0),
            other => other.fmt(f),
        }
    }
}

impl Display for Signature {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        separated(f, &self.parameters, ", ")?;
        write!(f, ") -> {}", self.result)
    }
}

impl Display for Parameter {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let dots = if self.variadic { "..." } else { "" };
        let mark = if self.optional { "?" } else { "" };
        write!(f, "{dots}{}{mark}: {}", Name(&self.name), self.ty)
    }
}

fn separated(f: &mut Formatter<'_>, items: impl IntoIterator<Item: Display>, by: &str) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { by })?;
    }
    Ok(())
}
