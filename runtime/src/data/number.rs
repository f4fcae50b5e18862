//! Arithmetic.

use std::cmp::Ordering;
use std::fmt::Write;

use super::Known;
use crate::{Outcome, Value, fail};

/// A binary operator that gives a value of its operands' kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are named as in Rust")]
#[rustfmt::skip]
pub enum Operator { Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr }

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"][self as usize]
    }

    pub(crate) fn method(self) -> Option<Known> {
        [Known::Add, Known::Sub, Known::Mul, Known::Div, Known::Rem].get(self as usize).copied()
    }

    /// The method of the right operand, for when the left one has no result.
    pub(crate) fn reflected_method(self) -> Option<Known> {
        use Known::*;
        [RightAdd, RightSub, RightMul, RightDiv, RightRem].get(self as usize).copied()
    }

    pub(super) fn on_ints(self, a: i64, b: i64) -> Outcome {
        let result = match self {
            Operator::Div | Operator::Rem if b == 0 => fail!(Range, "division by zero"),
            Operator::Shl | Operator::Shr if !(0..64).contains(&b) => {
                fail!(Range, "cannot shift by {b}: a shift is from 0 to 63")
            }
            Operator::Add => a.checked_add(b),
            Operator::Sub => a.checked_sub(b),
            Operator::Mul => a.checked_mul(b),
            Operator::Div => a.checked_div(b),
            Operator::Rem => a.checked_rem(b),
            Operator::BitAnd => Some(a & b),
            Operator::BitOr => Some(a | b),
            Operator::BitXor => Some(a ^ b),
            Operator::Shl => Some(a << b),
            Operator::Shr => Some(a >> b),
        };
        match result {
            Some(int) => Ok(int.into()),
            None => fail!(Range, "integer overflow in {a} {} {b}", self.symbol()),
        }
    }

    pub(super) fn on_floats(self, a: f64, b: f64) -> Option<f64> {
        match self {
            Operator::Add => Some(a + b),
            Operator::Sub => Some(a - b),
            Operator::Mul => Some(a * b),
            Operator::Div => Some(a / b),
            Operator::Rem => Some(a % b),
            _ => None,
        }
    }
}

/// The exact order of two numbers. `None` if one is NaN or no number.
pub(crate) fn compare_numbers(a: Value, b: Value) -> Option<Ordering> {
    // Where rounding the integer makes them look equal, the float is whole and fits 128 bits.
    let mixed = |int: i64, float: f64| {
        Some((int as f64).partial_cmp(&float)?.then(i128::from(int).cmp(&(float as i128))))
    };
    match (a.as_int(), b.as_int()) {
        (Some(a), Some(b)) => Some(a.cmp(&b)),
        (Some(a), None) => mixed(a, b.as_float()?),
        (None, Some(b)) => mixed(b, a.as_float()?).map(Ordering::reverse),
        (None, None) => a.as_float()?.partial_cmp(&b.as_float()?),
    }
}

/// Writes the shortest text that reads back as `float`, with `.0` after a whole one.
pub fn write_float(out: &mut String, float: f64) {
    // Writing to a string cannot fail.
    let _ = write!(out, "{float:?}");
}
