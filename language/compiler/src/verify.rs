//! Proves what the machine's unsafe code assumes of a program, in one pass over its code.
//!
//! - Every register lies in its frame, every jump and handler in its function, and every index in its table.
//! - No code runs off its end, and only the jumps that pay fuel go backwards.
//! - Registers 0 and 1 are never written, so they hold what the call put there.
//! - Each function is made in one place, and reads only the captures that it is given there, from a register
//!   that still holds them.
//! - Each site belongs to one instruction, so its cache holds only what that instruction put there.
//! - A `NewObject` has as many operands as its literal takes.
//!
//! It does not follow values through registers. So it does not prove that the operand of a `GetCell` is a
//! cell, that a `GetPrivate` finds its member, or that the list of a `NewObjectFrom` has the right length.

use std::ops::Deref;

use crate::operands::Operand;
use crate::{Function, FunctionKind, Instr, Literal, MemberKey, MemberKind, Program, Ref, Reg};

/// A [`Program`] that has passed [`Program::verify`] and can no longer change. Engines load no other kind.
///
/// ```compile_fail,E0596
/// fn change(mut program: phiscript_compiler::VerifiedProgram) {
///     program.functions.clear();
/// }
/// ```
///
/// ```compile_fail,E0423
/// fn forge(program: phiscript_compiler::Program) {
///     phiscript_compiler::VerifiedProgram(program);
/// }
/// ```
#[derive(Debug)]
pub struct VerifiedProgram(Program);

impl Deref for VerifiedProgram {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

impl From<VerifiedProgram> for Program {
    fn from(verified: VerifiedProgram) -> Program {
        verified.0
    }
}

impl Program {
    /// Checks that the machine can run this program without checking its operands, or gives the first fault.
    pub fn verify(self) -> Result<VerifiedProgram, String> {
        let mut verifier = Verifier {
            program: &self,
            contexts: vec![None; self.functions.len()],
            site_taken: vec![false; self.sites.len()],
        };
        verifier.tables()?;
        // In this order, the code that makes a closure is checked before the closure's own.
        for index in std::iter::once(0).chain((1..self.functions.len()).rev()) {
            verifier.function(index).map_err(|fault| format!("function {index}: {fault}"))?;
        }
        Ok(VerifiedProgram(self))
    }
}

type Checked = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

/// What the code that makes a function gives it.
#[derive(Clone, Copy)]
struct Context {
    captures: usize,
    /// Register 0 holds an object, and not a closure.
    member: bool,
}

impl Context {
    const FILE: Context = Context { captures: 0, member: false };
    /// A closure whose `NewClosure` was left out as unreachable. It never runs, so it may name any capture.
    const NEVER_MADE: Context = Context { captures: usize::MAX, member: false };
}

/// The function that is being checked.
struct Frame<'a> {
    function: &'a Function,
    context: Context,
    /// The register into which a member's first instruction loads its captures.
    loaded_captures: Option<Reg>,
}

impl Frame<'_> {
    fn layout(&self) -> Checked {
        let Function { registers, params, code, spans, handlers, .. } = self.function;
        require((2 + params.len()..=Reg::LIMIT).contains(&usize::from(*registers)), "a wrong frame size")?;
        require(spans.len() == code.len(), "not one span for each instruction")?;
        require(code.last().is_some_and(|last| !last.falls_through()), "the code runs off its end")?;
        handlers.iter().try_for_each(|handler| {
            let (guards, start) = (&handler.guards, handler.start);
            require((start as usize) < code.len(), "a handler outside the code")?;
            require(guards.start <= guards.end && guards.end <= start, "a handler before what it guards")?;
            let may_skip_loading = guards.start == 0 && self.loaded_captures.is_some();
            require(!may_skip_loading, "a handler that can run before the captures are loaded")?;
            self.writes(handler.error, 1)
        })
    }

    fn holds(&self, first: Reg, count: usize) -> Checked {
        require(first.index() + count <= self.function.registers.into(), "a register outside the frame")
    }

    fn reads(&self, first: Reg, count: usize) -> Checked {
        let used = first.index()..first.index() + count;
        let uses_captures = self.loaded_captures.is_some_and(|captures| used.contains(&captures.index()));
        require(!uses_captures, "another use of the captures' register")?;
        self.holds(first, count)
    }

    fn writes(&self, first: Reg, count: usize) -> Checked {
        require(first > Reg::RECEIVER, "a write to register 0 or 1")?;
        self.reads(first, count)
    }

    fn window(&self, base: Reg, count: usize) -> Checked {
        require(self.loaded_captures.is_none_or(|captures| captures < base), "a call over the captures")?;
        self.writes(base, count)
    }

    fn capture(&self, register: Reg, index: u16) -> Checked {
        let captures = if self.context.member { self.loaded_captures } else { Some(Reg::CALLEE) };
        require(captures == Some(register), "a register that does not hold the captures")?;
        require(usize::from(index) < self.context.captures, "a capture out of range")
    }

    fn load_captures(&self, dst: Reg, at: usize) -> Checked {
        require(self.context.member, "not in a member")?;
        require(self.context.captures > 0, "no captures to load")?;
        require(at == 0, "captures that are loaded late")?;
        require(dst > Reg::RECEIVER, "a write to register 0 or 1")?;
        self.holds(dst, 1)
    }

    fn jump(&self, at: usize) -> Checked {
        let code = &self.function.code;
        let Some(offset) = code[at].jump() else { return Ok(()) };
        require((offset < 0) == code[at].jumps_back(), "a jump in the wrong direction")?;
        let target = (at + 1).checked_add_signed(offset as isize).and_then(|to| code.get(to));
        let target = *target.ok_or("a jump outside the code")?;
        let Instr::IterStart { state, pair, .. } = code[at] else { return Ok(()) };
        let is_own = matches!(target, Instr::IterNext { state: s, pair: p, .. } if (s, p) == (state, pair));
        require(is_own, "a loop that does not start at its `IterNext`")
    }
}

struct Verifier<'a> {
    program: &'a Program,
    /// By function. Each is set once: by what makes the function, or else when its code is checked.
    contexts: Vec<Option<Context>>,
    site_taken: Vec<bool>,
}

impl Verifier<'_> {
    fn tables(&mut self) -> Checked {
        let program = self.program;
        let first = program.functions.first();
        require(first.is_some_and(|first| first.kind == FunctionKind::File), "no block of the file")?;
        self.make(0, Context::FILE)?;
        program.sites.iter().try_for_each(|site| self.name(site.name))?;
        program.arg_names.iter().flatten().try_for_each(|arg| self.name(arg.name))?;
        program.literals.iter().try_for_each(|literal| self.literal(literal))
    }

    fn name(&self, name: Option<Ref>) -> Checked {
        require(name.is_none_or(|name| name < self.program.strings.len()), "a string out of range")
    }

    fn make(&mut self, function: Ref, context: Context) -> Checked {
        let known = self.contexts.get_mut(function).ok_or("a function out of range")?;
        require(known.replace(context).is_none(), "a function that is made twice or out of order")
    }

    fn literal(&mut self, literal: &Literal) -> Checked {
        use MemberKind::*;
        let context = Context { captures: literal.captures.into(), member: true };
        for member in &literal.members {
            if let MemberKey::Name(name) = member.key {
                self.name(Some(name))?;
            }
            match member.kind {
                Default(code) | Formula(code) | Getter(code) | Method(code) => self.make(code, context)?,
                Void | Value => {}
            }
            member.super_use.names.iter().try_for_each(|&name| self.name(name))?;
        }
        literal.super_use.names.iter().try_for_each(|&name| self.name(name))?;
        literal.privates.iter().chain(&literal.assertions).try_for_each(|&code| self.make(code, context))
    }

    fn function(&mut self, index: Ref) -> Result<(), String> {
        let function = &self.program.functions[index];
        let context = *self.contexts[index].get_or_insert(Context::NEVER_MADE);
        let loaded_captures = match function.code.first() {
            Some(&Instr::LoadCaptures { dst }) => Some(dst),
            _ => None,
        };
        let frame = Frame { function, context, loaded_captures };
        frame.layout()?;
        for (at, instr) in function.code.iter().enumerate() {
            self.instruction(&frame, at).map_err(|fault| format!("{at} {instr:?}: {fault}"))?;
        }
        Ok(())
    }

    fn instruction(&mut self, frame: &Frame, at: usize) -> Checked {
        use Instr::*;
        let (program, code) = (self.program, &frame.function.code);
        // This one alone may write the captures' register.
        if let LoadCaptures { dst } = code[at] {
            return frame.load_captures(dst, at);
        }
        code[at].try_operands(|operand| self.operand(frame, operand))?;
        frame.jump(at)?;
        match code[at] {
            DivInt { b, .. } | RemInt { b, .. } => require(b > 0, "a divisor that is not above zero"),
            LoadOwner { .. } => require(frame.context.member, "not in a member"),
            GetAttr { dst, site, .. } | GetSuper { dst, site, .. } if program.sites[site].optional => {
                let tested = matches!(code.get(at + 1), Some(&JumpAbsent { a, .. }) if a == dst);
                require(tested, "an optional read without its `JumpAbsent`")
            }
            Call { base, callee: object, .. }
            | CallAttr { base, object, .. }
            | CallSuper { base, holder: object, .. } => require(object <= base, "a callee above its window"),
            CallNamed { count, names, .. } => {
                require(program.arg_names[names].len() <= count.into(), "more names than arguments")
            }
            With { count, .. } => require(count >= 2, "nothing to join"),
            NewClosure { count, function, .. } => {
                self.make(function, Context { captures: count.into(), member: false })
            }
            NewObject { count, literal, .. } => {
                require(operand_count(&program.literals[literal]) == count.into(), "a wrong operand count")
            }
            _ => Ok(()),
        }
    }

    fn operand(&mut self, frame: &Frame, operand: Operand) -> Checked {
        let program = self.program;
        match operand {
            Operand::Reads(first, count) => frame.reads(first, count),
            Operand::Writes(first, count) => frame.writes(first, count),
            Operand::Window(base, count) => frame.window(base, count),
            Operand::Capture(register, index) => frame.capture(register, index),
            Operand::Site(site) => {
                let taken = self.site_taken.get_mut(site).ok_or("a site out of range")?;
                require(!std::mem::replace(taken, true), "a shared site")
            }
            Operand::String(index) => self.name(Some(index)),
            Operand::Bytes(index) => require(index < program.bytes.len(), "bytes out of range"),
            Operand::Cell(index) => require(index < program.cells.len(), "a cell out of range"),
            Operand::ArgNames(index) => require(index < program.arg_names.len(), "names out of range"),
            Operand::Function(index) => require(index < program.functions.len(), "a function out of range"),
            Operand::Literal(index) => require(index < program.literals.len(), "a literal out of range"),
        }
    }
}

fn operand_count(literal: &Literal) -> usize {
    let keys = literal.members.iter().filter(|member| member.key == MemberKey::Computed).count();
    let values = literal.members.iter().filter(|member| member.kind == MemberKind::Value).count();
    keys + values + usize::from(literal.captures)
}
