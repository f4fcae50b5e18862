//! A call or a use of an operator, as inference passes it around.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, Operand};

use super::table::Name;
use super::value::Value;
use crate::api::built_in::REFLECTED;

#[derive(Clone, Copy)]
pub(crate) struct Call<'c, 'a> {
    pub span: Span,
    pub arguments: &'c [Argument<'a>],
}

pub(crate) struct Argument<'a> {
    pub name: Option<Name>,
    /// Where its name is written, or its value if it has no name.
    pub span: Span,
    /// `Value::Never` for a lazy argument, which has not been evaluated.
    pub value: Value,
    pub lazy: Option<&'a Expr>,
}

impl Argument<'_> {
    pub fn positional(value: Value, span: Span) -> Self {
        Argument { name: None, span, value, lazy: None }
    }
}

/// One use of a binary operator, with the text of the operands that have one.
#[derive(Clone, Copy)]
pub(crate) struct Operation<'a> {
    pub op: BinaryOp,
    pub span: Span,
    pub left: Option<&'a Expr>,
    pub right: Option<&'a Expr>,
}

impl<'a> Operation<'a> {
    pub fn written(left: Option<&'a Expr>, operand: &'a Operand) -> Self {
        Operation { op: operand.op, span: operand.op_span, left, right: Some(&operand.value) }
    }

    /// The method that it calls on its right operand, when the left one has no result.
    pub fn reflected_method(self) -> Option<&'static str> {
        let method = self.spelling().1?;
        REFLECTED.into_iter().find(|name| name.strip_prefix('r') == Some(method))
    }

    /// How it is written, and the method that it calls if an object has one.
    pub fn spelling(self) -> (&'static str, Option<&'static str>) {
        match self.op {
            BinaryOp::Add => ("+", Some("add")),
            BinaryOp::Sub => ("-", Some("sub")),
            BinaryOp::Mul => ("*", Some("mul")),
            BinaryOp::Div => ("/", Some("div")),
            BinaryOp::Rem => ("%", Some("rem")),
            BinaryOp::Lt => ("<", Some("cmp")),
            BinaryOp::Le => ("<=", Some("cmp")),
            BinaryOp::Gt => (">", Some("cmp")),
            BinaryOp::Ge => (">=", Some("cmp")),
            BinaryOp::Range => ("..", None),
            BinaryOp::RangeInclusive => ("..=", None),
            BinaryOp::BitOr => ("|", None),
            BinaryOp::BitXor => ("^", None),
            BinaryOp::BitAnd => ("&", None),
            BinaryOp::Shl => ("<<", None),
            _ => (">>", None),
        }
    }
}
