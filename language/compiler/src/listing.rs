//! A program as text.

use std::fmt::{self, Display, Formatter};

use crate::operands::Operand;
use crate::{Cell, Function, Program};

/// Lists the code, one instruction to a line, each followed by what its indexes stand for.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, function) in self.functions.iter().enumerate() {
            writeln!(
                f,
                "{index}: {:?} {:?}, {} registers",
                function.kind, function.name, function.registers
            )?;
            self.list(function, f)?;
        }
        Ok(())
    }
}

impl Program {
    fn list(&self, function: &Function, f: &mut Formatter<'_>) -> fmt::Result {
        for (at, instr) in function.code.iter().enumerate() {
            write!(f, "{at:4} {instr:?}")?;
            if let Some(offset) = instr.jump() {
                write!(f, " -> {}", at as i64 + 1 + i64::from(offset))?;
            }
            instr.try_operands(|operand| {
                self.name_of(operand).map_or(Ok(()), |name| write!(f, " {name:?}"))
            })?;
            writeln!(f)?;
        }
        function.handlers.iter().try_for_each(|handler| writeln!(f, "     {handler:?}"))
    }

    fn name_of(&self, operand: Operand) -> Option<&str> {
        Some(match operand {
            Operand::String(string) => &self.strings[string],
            Operand::Site(site) => self.sites[site].name.map_or("@", |name| &self.strings[name]),
            Operand::Cell(cell) => match &self.cells[cell] {
                Cell::Top { name, .. } => name,
                Cell::Global(global) => &global.name,
            },
            _ => return None,
        })
    }
}
