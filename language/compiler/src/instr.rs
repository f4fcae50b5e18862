//! The instruction set.
//!
//! A frame's register 0 holds the running closure or, in an object's member, the holder, which also
//! remembers the member's layer. Register 1 holds `self`. Parameters start at register 2. Code never
//! writes registers 0 and 1. Other registers start with stale values.
//!
//! An instruction reads all its operands before it writes `dst`, so `dst` may be one of them. Any
//! instruction that reads an attribute or applies an operator may run script code before it ends, and
//! may be started again, so it leaves its operands as they are.
#![allow(missing_docs, reason = "operands are described with their instruction")]

/// A register of the current frame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reg(u16);

impl Reg {
    /// How many registers a frame can have.
    pub const LIMIT: usize = 32_000;
    /// The running closure, or the holder.
    pub const CALLEE: Reg = Reg::new(0);
    /// `self`.
    pub const RECEIVER: Reg = Reg::new(1);

    /// The register with this index, which must be below [`Reg::LIMIT`].
    pub const fn new(index: usize) -> Reg {
        // Stored in 8-byte words, which the processor's addressing modes scale for free.
        Reg(index as u16 * 2)
    }

    /// Its index in the frame.
    pub const fn index(self) -> usize {
        self.0 as usize / 2
    }

    /// Its distance from the start of the frame, in 8-byte words.
    pub const fn words(self) -> usize {
        self.0 as usize
    }
}

impl std::fmt::Debug for Reg {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "r{}", self.index())
    }
}

/// An index into one of the program's tables. An engine's own copy of the code holds the address of
/// the loaded thing instead.
pub type Ref = usize;

/// A jump, in instructions from the one that follows. Only `Loop`, `RangeNext` and `IterNext` go
/// backwards, and they pay fuel for the distance.
pub type Offset = i32;

/// One step of the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u16)]
#[rustfmt::skip]
pub enum Instr {
    Move { dst: Reg, src: Reg },
    LoadNull { dst: Reg },
    LoadBool { dst: Reg, value: bool },
    LoadInt { dst: Reg, value: i64 },
    LoadFloat { dst: Reg, value: f64 },
    LoadString { dst: Reg, string: Ref },
    LoadBytes { dst: Reg, bytes: Ref },
    /// The result of a conditional formula or value that took no branch. It is only ever returned by
    /// the formula or given to a literal.
    LoadSkipped { dst: Reg },

    /// Reads one of `Program::cells`; an error while it is unset.
    GetTop { dst: Reg, cell: Ref },
    SetTop { src: Reg, cell: Ref },
    /// Makes an unset cell, for a local that is captured and is a `var` or captured early.
    NewCell { dst: Reg },
    /// An error while the cell is unset. The instruction's span is the name.
    GetCell { dst: Reg, cell: Reg },
    SetCell { src: Reg, cell: Reg },
    /// In a member: what its literal captured. It is the member's first instruction, and `dst` serves for
    /// nothing else. A closure's captures are in register 0 already.
    LoadCaptures { dst: Reg },
    GetCapture { dst: Reg, captures: Reg, index: u16 },
    /// `GetCapture`, then `GetCell`.
    GetCaptureCell { dst: Reg, captures: Reg, index: u16 },
    SetCaptureCell { src: Reg, captures: Reg, index: u16 },
    /// In a member of the literal of an `extend`: the object that bare names, `@` and `outer` stand for.
    /// It is the holder, unless a type was extended; then it is the value of that type.
    LoadOwner { dst: Reg },

    Add { dst: Reg, a: Reg, b: Reg },
    Sub { dst: Reg, a: Reg, b: Reg },
    Mul { dst: Reg, a: Reg, b: Reg },
    Div { dst: Reg, a: Reg, b: Reg },
    Rem { dst: Reg, a: Reg, b: Reg },
    AddInt { dst: Reg, a: Reg, b: i64 },
    SubInt { dst: Reg, a: Reg, b: i64 },
    MulInt { dst: Reg, a: Reg, b: i64 },
    /// `b` is above zero.
    DivInt { dst: Reg, a: Reg, b: i64 },
    /// `b` is above zero.
    RemInt { dst: Reg, a: Reg, b: i64 },
    BitAnd { dst: Reg, a: Reg, b: Reg },
    BitOr { dst: Reg, a: Reg, b: Reg },
    BitXor { dst: Reg, a: Reg, b: Reg },
    Shl { dst: Reg, a: Reg, b: Reg },
    Shr { dst: Reg, a: Reg, b: Reg },
    Neg { dst: Reg, a: Reg },
    Not { dst: Reg, a: Reg },
    NewRange { dst: Reg, a: Reg, b: Reg, inclusive: bool },

    Jump { to: Offset },
    Loop { to: Offset },
    /// Jumps if `a` equals `when`. An error unless `a` is a Bool.
    JumpIf { a: Reg, when: bool, to: Offset },
    /// Jumps if whether `a` itself is `null` equals `when`.
    JumpNull { a: Reg, when: bool, to: Offset },
    /// Jumps if `a == b` equals `when`; likewise the others.
    JumpEq { a: Reg, b: Reg, when: bool, to: Offset },
    /// `JumpEq` for an arm of a `match`, where the pattern `b` can also stand for a variant of a host's enum.
    JumpFits { a: Reg, b: Reg, when: bool, to: Offset },
    JumpLt { a: Reg, b: Reg, when: bool, to: Offset },
    JumpLe { a: Reg, b: Reg, when: bool, to: Offset },
    JumpGt { a: Reg, b: Reg, when: bool, to: Offset },
    JumpGe { a: Reg, b: Reg, when: bool, to: Offset },
    JumpEqInt { a: Reg, when: bool, b: i32, to: Offset },
    JumpLtInt { a: Reg, when: bool, b: i32, to: Offset },
    JumpLeInt { a: Reg, when: bool, b: i32, to: Offset },
    JumpGtInt { a: Reg, when: bool, b: i32, to: Offset },
    JumpGeInt { a: Reg, when: bool, b: i32, to: Offset },
    /// Jumps if `a` equals the constant `string`; the next, if it does not.
    JumpEqString { a: Reg, to: Offset, string: Ref },
    JumpNeString { a: Reg, to: Offset, string: Ref },
    JumpIs { a: Reg, b: Reg, when: bool, to: Offset },
    JumpIn { a: Reg, b: Reg, when: bool, to: Offset },
    /// Tests whether `a` lies between `bounds` and the register after it, which a value of another type does not.
    /// With `of_range` it stands for `a in low..high`, whose bounds must be Ints.
    JumpBetween { a: Reg, bounds: Reg, inclusive: bool, of_range: bool, when: bool, to: Offset },
    /// Jumps over a parameter's default if the caller gave the argument.
    JumpGiven { a: Reg, to: Offset },
    /// Follows the read of an `optional` site: if that found nothing, sets `a` to `null` and jumps.
    JumpAbsent { a: Reg, to: Offset },

    /// Starts `for i in a..b`, with `a` in `state` and `b` in the next register. Jumps if the range is
    /// empty. `state` is the loop variable.
    RangeStart { state: Reg, inclusive: bool, to: Offset },
    /// Counts up and jumps back while the range lasts.
    RangeNext { state: Reg, to: Offset },
    /// Starts any other `for`. `state` holds what is iterated, the next two registers belong to the
    /// machine, and the one or (with `pair`) two after those are the loop variables. Jumps to the
    /// loop's `IterNext`.
    IterStart { state: Reg, pair: bool, to: Offset },
    /// Sets the loop variables and jumps back, or falls through at the end.
    IterNext { state: Reg, pair: bool, to: Offset },

    /// Reads an attribute. A bare name is an `inside` read of the holder.
    GetAttr { dst: Reg, object: Reg, site: Ref },
    SetAttr { src: Reg, object: Reg, site: Ref },
    /// Reads the `index`th `let` member of the holder's layer.
    GetPrivate { dst: Reg, holder: Reg, index: u32 },
    GetSuper { dst: Reg, holder: Reg, receiver: Reg, site: Ref },
    GetSuperBy { dst: Reg, holder: Reg, receiver: Reg, name: Reg },
    GetIndex { dst: Reg, object: Reg, index: Reg, leads_to: LeadsTo },
    SetIndex { src: Reg, object: Reg, index: Reg },
    /// `let [a, b] = list`: checks the length and copies the items to `first` and on.
    Unpack { first: Reg, list: Reg, count: u16 },

    /// Calls a function or applies an object. The `count` arguments start two registers after `base`.
    /// The callee's frame starts at `base`, so nothing from there up survives, and the result arrives
    /// in `base`.
    Call { base: Reg, count: u16, callee: Reg },
    /// `Call` of one of `Program::cells` that is not a `var`.
    CallTop { base: Reg, count: u16, cell: Ref },
    /// `object.name(…)`: the arguments have run before the name is looked up. `object` is `base` or lower.
    CallAttr { base: Reg, count: u16, object: Reg, site: Ref },
    /// `super.name(…)`, with `self` in the register after `base`. `holder` is `base` or lower.
    CallSuper { base: Reg, count: u16, holder: Reg, site: Ref },
    /// `Call` with the callee in `base`, whose last arguments are named by `Program::arg_names`. A lazy
    /// argument is passed as a closure without parameters.
    CallNamed { base: Reg, count: u16, names: Ref },
    Return { src: Reg },
    ReturnNull,

    /// Makes a closure that captures `count` registers from `first`.
    NewClosure { dst: Reg, first: Reg, count: u16, function: Ref },
    NewList { dst: Reg, first: Reg, count: u16 },
    /// Makes room in a list that this frame is building, for an item in each round of the loop that starts next. `source`
    /// is that loop's `state`: what it goes through or, with `is_range`, the first of its two bounds.
    Reserve { list: Reg, source: Reg, is_range: bool },
    /// Pushes registers onto a list that this frame is building.
    Append { list: Reg, first: Reg, count: u16 },
    /// Makes an object from the operands that [`crate::Literal`] describes.
    NewObject { dst: Reg, first: Reg, count: u16, literal: Ref },
    /// `NewObject` with the operands in a list: for a large literal, or all rounds of a comprehension.
    NewObjectFrom { dst: Reg, list: Reg, literal: Ref },
    /// Joins two or more registers with `with`.
    With { dst: Reg, first: Reg, count: u16 },
    Extend { target: Reg, layer: Reg },
    /// Readies a register for `Concat`: replaces anything but a scalar or a string by its text.
    Show { a: Reg },
    /// Joins the texts of scalars and strings.
    Concat { dst: Reg, first: Reg, count: u16 },
    Import { dst: Reg, string: Ref },

    Throw { a: Reg },
    /// Raises a failed assertion. `message` is `null` or has been through `Show`; the span is the
    /// whole `assert(…)`.
    FailAssert { message: Reg },
    /// Raises the error of a `match` in which no arm fits `a`.
    FailMatch { a: Reg },
}

const _: () = assert!(size_of::<Instr>() == 16);

/// What the rest of a chain does with the result of a read. A host's getter gives a copy, and the machine has to know
/// when that is about to be changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeadsTo {
    /// It is only read, or is the chain's result.
    Nothing,
    /// It is called by the next instruction that uses it.
    Callee,
    /// A method is called on it, or on a part of it.
    Call,
    /// A part of it is assigned.
    Assignment,
}
