//! What to add to an error that a habit from another language may have caused.

use crate::{Builtin, Operator, Value};

/// The cure for reading `name` from a value that lacks it.
pub(crate) fn for_attribute(value: Value, name: &str) -> Option<&'static str> {
    use Builtin::*;
    Some(match (Builtin::of(value)?, name) {
        (Bytes, "to_string" | "toString" | "decode") => {
            "write `String.from_utf8(x)` for the text that they hold"
        }
        (String, "as_bytes" | "into_bytes" | "encode") => "write `x.to_bytes()`",
        (Bytes, "push" | "extend" | "append") => "Bytes are immutable, so write `x += more`",
        (_, "to_string" | "toString") => "write `str(x)`",
        (List | Map | Object, "clone") => "write `copy(x)`",
        (String | Bytes | List | Map | Range, "length" | "size") => "write `x.len()`",
        (List, "append") => "write `push` for one item, or `extend` for a list of them",
        (List | Range, "iter" | "into_iter" | "collect") => {
            "leave it out, since `map` and its like take and give lists"
        }
        (Object, "keys") => "write `keys(o)`",
        (Object, "len") => "write `keys(o).len()`",
        (Object, "values" | "entries") => "write `Object.values(o)` or `Object.entries(o)`",
        _ => return None,
    })
}

/// The cure for an operator that does not take these operands.
pub(crate) fn for_operands(operator: Operator, left: Value, right: Value) -> Option<&'static str> {
    use Builtin::*;
    Some(match (Builtin::of(left)?, operator, Builtin::of(right)) {
        (Object, Operator::Add, Some(Object)) => "to merge objects, write `a with b`",
        (Bytes, Operator::Add, Some(String)) | (String, Operator::Add, Some(Bytes)) => {
            "convert with `text.to_bytes()` or `String.from_utf8(bytes)`"
        }
        (Bytes, Operator::Add, Some(Int)) => "to add one byte, write `x + Bytes.from([byte])`",
        (String, Operator::Add, _) | (_, Operator::Add, Some(String)) => r#"to join them, write "\(a)\(b)""#,
        (List, Operator::Add, _) => "to add one item, write `xs + [x]` or `xs.push(x)`",
        (String | Bytes | List, Operator::Mul, Some(Int)) => "write `x.repeat(n)`",
        (String, Operator::Rem, _) => r#"to format, write "\(x)" or `"{}".format(x)`"#,
        _ => return None,
    })
}

/// The cure for calling a built-in type as if it converted.
pub(crate) fn for_call(called: Builtin) -> Option<&'static str> {
    Some(match called {
        Builtin::Int => "convert with `x.to_int()` or `text.parse_int()`",
        Builtin::Float | Builtin::Number => "convert with `x.to_float()` or `text.parse_float()`",
        Builtin::String => "convert with `str(x)`",
        Builtin::Bytes => "convert with `Bytes.from(list)` or `text.to_bytes()`",
        Builtin::List => "write `[]`",
        Builtin::Object => "write `{}`",
        _ => return None,
    })
}

/// `cure` as the end of a message.
pub(crate) fn clause(cure: Option<&str>) -> String {
    cure.map(|cure| format!("; {cure}")).unwrap_or_default()
}
