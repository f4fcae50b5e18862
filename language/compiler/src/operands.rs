//! What each instruction touches, for code that treats all instructions alike.

use crate::{Instr, Offset, Ref, Reg};

/// One thing that an instruction names or implies.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// This many registers are read.
    Reads(Reg, usize),
    /// This many registers may be written.
    Writes(Reg, usize),
    String(Ref),
    Cell(Ref),
    Site(Ref),
    ArgNames(Ref),
    Function(Ref),
    Literal(Ref),
}

impl Instr {
    pub(crate) fn operands(self) -> Vec<Operand> {
        use Instr::*;
        use Operand::*;
        let (read, write) = (|reg| Reads(reg, 1), |reg| Writes(reg, 1));
        let window = |base, count: u16| Writes(base, 2 + usize::from(count));
        match self {
            Jump { .. } | Loop { .. } | ReturnNull => vec![],
            LoadNull { dst }
            | LoadBool { dst, .. }
            | LoadInt { dst, .. }
            | LoadFloat { dst, .. }
            | LoadSkipped { dst }
            | NewCell { dst }
            | LoadCaptures { dst }
            | LoadOwner { dst }
            | Show { a: dst }
            | JumpAbsent { a: dst, .. } => vec![write(dst)],
            LoadString { dst, string } | Import { dst, string } => vec![write(dst), String(string)],
            GetTop { dst, cell } => vec![write(dst), Cell(cell)],
            SetTop { src, cell } => vec![read(src), Cell(cell)],
            Move { dst, src: a }
            | GetCell { dst, cell: a }
            | GetCapture { dst, captures: a, .. }
            | GetCaptureCell { dst, captures: a, .. }
            | GetPrivate { dst, holder: a, .. }
            | AddInt { dst, a, .. }
            | SubInt { dst, a, .. }
            | MulInt { dst, a, .. }
            | DivInt { dst, a, .. }
            | RemInt { dst, a, .. }
            | Neg { dst, a }
            | Not { dst, a } => vec![write(dst), read(a)],
            Add { dst, a, b }
            | Sub { dst, a, b }
            | Mul { dst, a, b }
            | Div { dst, a, b }
            | Rem { dst, a, b }
            | BitAnd { dst, a, b }
            | BitOr { dst, a, b }
            | BitXor { dst, a, b }
            | Shl { dst, a, b }
            | Shr { dst, a, b }
            | Is { dst, a, b }
            | In { dst, a, b }
            | NewRange { dst, a, b, .. }
            | GetIndex { dst, object: a, index: b } => vec![write(dst), read(a), read(b)],
            Between { dst, a, bounds, .. } => vec![write(dst), read(a), Reads(bounds, 2)],
            JumpIf { a, .. }
            | JumpNull { a, .. }
            | JumpEqInt { a, .. }
            | JumpLtInt { a, .. }
            | JumpLeInt { a, .. }
            | JumpGtInt { a, .. }
            | JumpGeInt { a, .. }
            | JumpGiven { a, .. }
            | Return { src: a }
            | Throw { a }
            | FailAssert { message: a }
            | FailMatch { a } => vec![read(a)],
            JumpEq { a, b, .. }
            | JumpLt { a, b, .. }
            | JumpLe { a, b, .. }
            | JumpGt { a, b, .. }
            | JumpGe { a, b, .. }
            | SetCell { src: a, cell: b }
            | SetCaptureCell { src: a, captures: b, .. }
            | Extend { target: a, layer: b } => vec![read(a), read(b)],
            RangeStart { state, .. } | RangeNext { state, .. } => vec![Writes(state, 2)],
            IterStart { state, pair, .. } | IterNext { state, pair, .. } => {
                vec![Writes(state, 4 + usize::from(pair))]
            }
            GetAttr { dst, object, site } => vec![write(dst), read(object), Site(site)],
            SetAttr { src, object, site } => vec![read(src), read(object), Site(site)],
            GetSuper { dst, holder, receiver, site } => {
                vec![write(dst), read(holder), read(receiver), Site(site)]
            }
            GetSuperBy { dst, holder, receiver, name } => {
                vec![write(dst), read(holder), read(receiver), read(name)]
            }
            SetIndex { src, object, index } => vec![read(src), read(object), read(index)],
            Unpack { first, list, count } => vec![Writes(first, count.into()), read(list)],
            Call { base, count, callee } => vec![window(base, count), read(callee)],
            CallTop { base, count, cell } => vec![window(base, count), Cell(cell)],
            CallAttr { base, count, object, site } | CallSuper { base, count, holder: object, site } => {
                vec![window(base, count), read(object), Site(site)]
            }
            CallNamed { base, count, names } => vec![window(base, count), ArgNames(names)],
            NewClosure { dst, first, count, function } => {
                vec![write(dst), Reads(first, count.into()), Function(function)]
            }
            NewList { dst, first, count } | With { dst, first, count } | Concat { dst, first, count } => {
                vec![write(dst), Reads(first, count.into())]
            }
            Append { list, first, count } => vec![read(list), Reads(first, count.into())],
            NewObject { dst, first, count, literal } => {
                vec![write(dst), Reads(first, count.into()), Literal(literal)]
            }
            NewObjectFrom { dst, list, literal } => vec![write(dst), read(list), Literal(literal)],
        }
    }

    pub(crate) fn jump_mut(&mut self) -> Option<&mut Offset> {
        use Instr::*;
        match self {
            Jump { to }
            | Loop { to }
            | JumpIf { to, .. }
            | JumpNull { to, .. }
            | JumpEq { to, .. }
            | JumpLt { to, .. }
            | JumpLe { to, .. }
            | JumpGt { to, .. }
            | JumpGe { to, .. }
            | JumpEqInt { to, .. }
            | JumpLtInt { to, .. }
            | JumpLeInt { to, .. }
            | JumpGtInt { to, .. }
            | JumpGeInt { to, .. }
            | JumpGiven { to, .. }
            | JumpAbsent { to, .. }
            | RangeStart { to, .. }
            | RangeNext { to, .. }
            | IterStart { to, .. }
            | IterNext { to, .. } => Some(to),
            _ => None,
        }
    }

    pub(crate) fn jump(mut self) -> Option<Offset> {
        self.jump_mut().copied()
    }

    pub(crate) fn jumps_back(self) -> bool {
        matches!(self, Instr::Loop { .. } | Instr::RangeNext { .. } | Instr::IterNext { .. })
    }

    /// Whether the next instruction can run straight after this one.
    pub(crate) fn falls_through(self) -> bool {
        use Instr::*;
        !matches!(
            self,
            Jump { .. }
                | Loop { .. }
                | IterStart { .. }
                | Return { .. }
                | ReturnNull
                | Throw { .. }
                | FailAssert { .. }
                | FailMatch { .. }
        )
    }
}
