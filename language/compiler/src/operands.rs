//! What each instruction touches, for code that treats all instructions alike.
//!
//! The verifier sees an instruction only through these functions, so memory safety needs them to name all
//! that the machine touches.

use crate::{Instr, Offset, Ref, Reg};

/// One thing that an instruction names or implies.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// This many registers are read.
    Reads(Reg, usize),
    /// This many registers may be written.
    Writes(Reg, usize),
    /// A call's window of this many registers. The callee's frame may overwrite any register from the first up.
    Window(Reg, usize),
    /// The capture with this index is read from the captures that the register holds.
    Capture(Reg, u16),
    String(Ref),
    Bytes(Ref),
    Cell(Ref),
    Site(Ref),
    ArgNames(Ref),
    Function(Ref),
    Literal(Ref),
}

impl Instr {
    /// Shows each operand to `visit`, until that fails.
    pub(crate) fn try_operands<E>(self, visit: impl FnMut(Operand) -> Result<(), E>) -> Result<(), E> {
        use Instr::*;
        use Operand::*;
        let (read, write) = (|reg| Reads(reg, 1), |reg| Writes(reg, 1));
        let window = |base, count: u16| Window(base, 2 + usize::from(count));
        let operands: &[Operand] = match self {
            Jump { .. } | Loop { .. } | ReturnNull => &[],
            LoadNull { dst }
            | LoadBool { dst, .. }
            | LoadInt { dst, .. }
            | LoadFloat { dst, .. }
            | LoadSkipped { dst }
            | NewCell { dst }
            | LoadCaptures { dst }
            | LoadOwner { dst }
            | Show { a: dst }
            | JumpAbsent { a: dst, .. } => &[write(dst)],
            LoadString { dst, string } | Import { dst, string } => &[write(dst), String(string)],
            LoadBytes { dst, bytes } => &[write(dst), Bytes(bytes)],
            GetTop { dst, cell } => &[write(dst), Cell(cell)],
            SetTop { src, cell } => &[read(src), Cell(cell)],
            GetCapture { dst, captures, index } | GetCaptureCell { dst, captures, index } => {
                &[write(dst), Capture(captures, index)]
            }
            SetCaptureCell { src, captures, index } => &[read(src), Capture(captures, index)],
            Move { dst, src: a }
            | GetCell { dst, cell: a }
            | GetPrivate { dst, holder: a, .. }
            | AddInt { dst, a, .. }
            | SubInt { dst, a, .. }
            | MulInt { dst, a, .. }
            | DivInt { dst, a, .. }
            | RemInt { dst, a, .. }
            | Neg { dst, a }
            | Not { dst, a } => &[write(dst), read(a)],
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
            | NewRange { dst, a, b, .. }
            | GetIndex { dst, object: a, index: b, .. } => &[write(dst), read(a), read(b)],
            JumpEqString { a, string, .. } | JumpNeString { a, string, .. } => &[read(a), String(string)],
            Reserve { list, source, is_range } => &[read(list), Reads(source, 1 + usize::from(is_range))],
            JumpBetween { a, bounds, .. } => &[read(a), Reads(bounds, 2)],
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
            | FailMatch { a } => &[read(a)],
            JumpEq { a, b, .. }
            | JumpFits { a, b, .. }
            | JumpLt { a, b, .. }
            | JumpLe { a, b, .. }
            | JumpGt { a, b, .. }
            | JumpGe { a, b, .. }
            | JumpIs { a, b, .. }
            | JumpIn { a, b, .. }
            | SetCell { src: a, cell: b }
            | Extend { target: a, layer: b } => &[read(a), read(b)],
            RangeStart { state, .. } | RangeNext { state, .. } => &[Writes(state, 2)],
            IterStart { state, pair, .. } | IterNext { state, pair, .. } => {
                &[Writes(state, 4 + usize::from(pair))]
            }
            GetAttr { dst, object, site } => &[write(dst), read(object), Site(site)],
            SetAttr { src, object, site } => &[read(src), read(object), Site(site)],
            GetSuper { dst, holder, receiver, site } => {
                &[write(dst), read(holder), read(receiver), Site(site)]
            }
            GetSuperBy { dst, holder, receiver, name } => {
                &[write(dst), read(holder), read(receiver), read(name)]
            }
            SetIndex { src, object, index } => &[read(src), read(object), read(index)],
            Unpack { first, list, count } => &[Writes(first, count.into()), read(list)],
            Call { base, count, callee } => &[window(base, count), read(callee)],
            CallTop { base, count, cell } => &[window(base, count), Cell(cell)],
            CallAttr { base, count, object, site } | CallSuper { base, count, holder: object, site } => {
                &[window(base, count), read(object), Site(site)]
            }
            CallNamed { base, count, names } => &[window(base, count), ArgNames(names)],
            NewClosure { dst, first, count, function } => {
                &[write(dst), Reads(first, count.into()), Function(function)]
            }
            NewList { dst, first, count } | With { dst, first, count } | Concat { dst, first, count } => {
                &[write(dst), Reads(first, count.into())]
            }
            Append { list, first, count } => &[read(list), Reads(first, count.into())],
            NewObject { dst, first, count, literal } => {
                &[write(dst), Reads(first, count.into()), Literal(literal)]
            }
            NewObjectFrom { dst, list, literal } => &[write(dst), read(list), Literal(literal)],
        };
        operands.iter().copied().try_for_each(visit)
    }

    pub(crate) fn jump_mut(&mut self) -> Option<&mut Offset> {
        use Instr::*;
        match self {
            Jump { to }
            | Loop { to }
            | JumpIf { to, .. }
            | JumpNull { to, .. }
            | JumpEq { to, .. }
            | JumpFits { to, .. }
            | JumpLt { to, .. }
            | JumpLe { to, .. }
            | JumpGt { to, .. }
            | JumpGe { to, .. }
            | JumpEqInt { to, .. }
            | JumpLtInt { to, .. }
            | JumpLeInt { to, .. }
            | JumpGtInt { to, .. }
            | JumpGeInt { to, .. }
            | JumpEqString { to, .. }
            | JumpNeString { to, .. }
            | JumpIs { to, .. }
            | JumpIn { to, .. }
            | JumpBetween { to, .. }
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
