//! What the checker knows of the built-in types, whatever an API says.

/// The types that the language has by itself. `Library::types_of` relies on their order.
pub(crate) const BUILT_IN: [&str; 12] = [
    "Bool", "Int", "Float", "String", "Bytes", "Range", "List", "Map", "Function", "Object", "Number", "Null",
];

/// The methods that `+`, `-`, `*`, `/` and `%` call on their right operand, when the left one has no result.
pub(crate) const REFLECTED: [&str; 5] = ["radd", "rsub", "rmul", "rdiv", "rrem"];

/// The methods behind a built-in type's operators. They are the only ones that `extend` cannot override.
pub(crate) fn operator_methods(ty: &str) -> &'static [&'static str] {
    match ty {
        "Bool" => &["eq", "cmp"],
        "Int" | "Float" | "Number" => &["add", "sub", "mul", "div", "rem", "neg", "eq", "cmp"],
        "String" | "Bytes" => &["add", "at", "contains", "eq", "cmp"],
        "List" => &["add", "at", "put", "contains", "eq", "cmp"],
        "Map" => &["at", "put", "contains", "eq"],
        "Range" => &["at", "contains", "eq"],
        _ => &[],
    }
}
