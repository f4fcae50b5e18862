//! The conditional jumps, on any values.

use std::cmp::Ordering;

use phiscript_compiler::Instr;

use crate::{Outcome, Value, Vm};

impl Vm {
    /// Runs `instr` if it is a conditional jump, and tells whether it was.
    pub(super) fn step_branch(&mut self, instr: Instr) -> Outcome<bool> {
        use Instr::*;
        let registers = self.registers();
        let get = |register: phiscript_compiler::Reg| registers[register.index()].get();
        let int = |int: i32| Value::from(i64::from(int));
        let mut ordered =
            |a, b, holds: fn(Ordering) -> bool| self.order(a, b).map(|order| order.is_some_and(holds));
        let (condition, when, to) = match instr {
            JumpLt { a, b, when, to } => (ordered(get(a), get(b), Ordering::is_lt)?, when, to),
            JumpLe { a, b, when, to } => (ordered(get(a), get(b), Ordering::is_le)?, when, to),
            JumpGt { a, b, when, to } => (ordered(get(a), get(b), Ordering::is_gt)?, when, to),
            JumpGe { a, b, when, to } => (ordered(get(a), get(b), Ordering::is_ge)?, when, to),
            JumpLtInt { a, b, when, to } => (ordered(get(a), int(b), Ordering::is_lt)?, when, to),
            JumpLeInt { a, b, when, to } => (ordered(get(a), int(b), Ordering::is_le)?, when, to),
            JumpGtInt { a, b, when, to } => (ordered(get(a), int(b), Ordering::is_gt)?, when, to),
            JumpGeInt { a, b, when, to } => (ordered(get(a), int(b), Ordering::is_ge)?, when, to),
            JumpEq { a, b, when, to } => (self.compare(get(a), get(b))?, when, to),
            JumpFits { a, b, when, to } => (self.fits(get(a), get(b))?, when, to),
            JumpEqInt { a, b, when, to } => (self.compare(get(a), int(b))?, when, to),
            JumpNull { a, when, to } => {
                (self.note_comparison(get(a), Value::NULL, get(a).is_null()), when, to)
            }
            JumpIf { a, when, to } => (self.truth(get(a))?, when, to),
            _ => return Ok(false),
        };
        self.fiber.jump(if condition == when { to } else { 0 });
        Ok(true)
    }
}
