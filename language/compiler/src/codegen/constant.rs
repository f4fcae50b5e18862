//! A value that is known before the run, and the arithmetic on such values.

use phiscript_syntax::ast::BinaryOp;

#[derive(Clone, Copy)]
pub(super) enum Constant {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
}

impl Constant {
    /// The number, if it is a whole one that fits a jump, and whether it is a float.
    pub(super) fn small_whole(self) -> Option<(i32, bool)> {
        match self {
            Constant::Int(int) => Some((i32::try_from(int).ok()?, false)),
            // By its bits, since no integer stands for -0.0.
            Constant::Float(float) => {
                (f64::from(float as i32).to_bits() == float.to_bits()).then_some((float as i32, true))
            }
            Constant::Null | Constant::Bool(_) => None,
        }
    }
}

pub(super) fn apply(op: BinaryOp, left: Constant, right: Constant) -> Option<Constant> {
    use Constant::{Float, Int};
    match (left, right) {
        (Int(a), Int(b)) => on_ints(op, a, b).map(Int),
        (Int(a), Float(b)) => on_floats(op, a as f64, b).map(Float),
        (Float(a), Int(b)) => on_floats(op, a, b as f64).map(Float),
        (Float(a), Float(b)) => on_floats(op, a, b).map(Float),
        _ => None,
    }
}

fn on_ints(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
        BinaryOp::Shl if (0..63).contains(&b) => a.checked_mul(1 << b),
        BinaryOp::Shr if (0..64).contains(&b) => Some(a >> b),
        _ => None,
    }
}

fn on_floats(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div => Some(a / b),
        _ => None,
    }
}
