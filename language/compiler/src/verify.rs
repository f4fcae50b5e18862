//! Checks the promises on which the machine's unsafe code relies.

use crate::operands::Operand;
use crate::{Function, FunctionKind, Instr, Literal, MemberKey, MemberKind, Program, Ref, Reg};

type Checked = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

/// What the code that makes a function gives it.
#[derive(Clone, Copy)]
struct Context {
    captures: usize,
    member: bool,
}

struct Verifier<'a> {
    program: &'a Program,
    contexts: Vec<Context>,
    site_taken: Vec<bool>,
}

impl Program {
    /// Checks that registers lie in their frame, jumps in their function and indexes in their table,
    /// and that no code runs off its end. Gives the first fault.
    pub fn verify(&self) -> Result<(), String> {
        // A function that nothing makes stands in dead code, so whatever it captures is never read.
        let unmade = |index| Context { captures: if index == 0 { 0 } else { usize::MAX }, member: false };
        let mut verifier = Verifier {
            program: self,
            contexts: (0..self.functions.len()).map(unmade).collect(),
            site_taken: vec![false; self.sites.len()],
        };
        verifier.tables()?;
        for (index, function) in self.functions.iter().enumerate() {
            frame(function).map_err(|fault| format!("function {index}: {fault}"))?;
            for (at, instr) in function.code.iter().enumerate() {
                let checked = verifier.instruction(function, verifier.contexts[index], at);
                checked.map_err(|fault| format!("function {index}, {at} {instr:?}: {fault}"))?;
            }
        }
        Ok(())
    }
}

fn frame(function: &Function) -> Checked {
    let (registers, length) = (usize::from(function.registers), function.code.len());
    require((2 + function.params.len()..=Reg::LIMIT).contains(&registers), "a wrong frame size")?;
    require(function.spans.len() == length, "not one span for each instruction")?;
    require(function.code.last().is_some_and(|last| !last.falls_through()), "the code runs off its end")?;
    function.handlers.iter().try_for_each(|handler| {
        let in_order = handler.guards.start <= handler.guards.end && handler.guards.end <= handler.start;
        require(in_order && (handler.start as usize) < length, "a handler outside the code")?;
        require((2..registers).contains(&handler.error.index()), "a handler's register outside the frame")
    })
}

impl Verifier<'_> {
    fn tables(&mut self) -> Checked {
        let program = self.program;
        let first = program.functions.first();
        require(first.is_some_and(|first| first.kind == FunctionKind::File), "no block of the file")?;
        program.sites.iter().try_for_each(|site| self.name(site.name))?;
        program.arg_names.iter().flatten().try_for_each(|arg| self.name(arg.name))?;
        program.literals.iter().try_for_each(|literal| self.literal(literal))?;
        for instr in program.functions.iter().flat_map(|function| &function.code) {
            if let Instr::NewClosure { count, function, .. } = *instr {
                self.enter(function, Context { captures: count.into(), member: false })?;
            }
        }
        Ok(())
    }

    fn name(&self, name: Option<Ref>) -> Checked {
        require(name.is_none_or(|name| name < self.program.strings.len()), "a string out of range")
    }

    fn enter(&mut self, function: Ref, context: Context) -> Checked {
        *self.contexts.get_mut(function).ok_or("a function out of range")? = context;
        Ok(())
    }

    fn literal(&mut self, literal: &Literal) -> Checked {
        use MemberKind::*;
        let context = Context { captures: literal.captures.into(), member: true };
        for member in &literal.members {
            if let MemberKey::Name(name) = member.key {
                self.name(Some(name))?;
            }
            if let Default(code) | Formula(code) | Getter(code) | Method(code) = member.kind {
                self.enter(code, context)?;
            }
            member.super_use.names.iter().try_for_each(|&name| self.name(name))?;
        }
        literal.super_use.names.iter().try_for_each(|&name| self.name(name))?;
        literal.privates.iter().chain(&literal.assertions).try_for_each(|&code| self.enter(code, context))
    }

    fn instruction(&mut self, function: &Function, context: Context, at: usize) -> Checked {
        use Instr::*;
        let (program, instr) = (self.program, function.code[at]);
        instr.operands().into_iter().try_for_each(|operand| self.operand(function, operand))?;
        if let Some(offset) = instr.jump() {
            require((offset < 0) == instr.jumps_back(), "a jump in the wrong direction")?;
            let target = (at + 1).checked_add_signed(offset as isize).and_then(|to| function.code.get(to));
            let target = *target.ok_or("a jump outside the code")?;
            if let IterStart { state, pair, .. } = instr {
                let own = matches!(target, IterNext { state: s, pair: p, .. } if (s, p) == (state, pair));
                require(own, "a loop that does not start at its `IterNext`")?;
            }
        }
        match instr {
            DivInt { b, .. } | RemInt { b, .. } => require(b > 0, "a divisor that is not above zero"),
            LoadCaptures { .. } | LoadOwner { .. } => require(context.member, "not in a member"),
            GetCapture { captures, index, .. }
            | GetCaptureCell { captures, index, .. }
            | SetCaptureCell { captures, index, .. } => {
                let loaded = if context.member {
                    function.code[0] == LoadCaptures { dst: captures }
                } else {
                    captures == Reg::CALLEE
                };
                require(loaded && usize::from(index) < context.captures, "a capture that is not there")
            }
            GetAttr { dst, site, .. } | GetSuper { dst, site, .. } if program.sites[site].optional => {
                let tested = matches!(function.code[at + 1], JumpAbsent { a, .. } if a == dst);
                require(tested, "an optional read without its `JumpAbsent`")
            }
            Call { base, callee: object, .. }
            | CallAttr { base, object, .. }
            | CallSuper { base, holder: object, .. } => require(object <= base, "a callee above its window"),
            CallNamed { count, names, .. } => {
                require(program.arg_names[names].len() <= count.into(), "more names than arguments")
            }
            With { count, .. } => require(count >= 2, "nothing to join"),
            NewObject { count, literal, .. } => {
                require(operand_count(&program.literals[literal]) == count.into(), "a wrong operand count")
            }
            _ => Ok(()),
        }
    }

    fn operand(&mut self, function: &Function, operand: Operand) -> Checked {
        let program = self.program;
        let in_frame = |first: Reg, count| {
            require(first.index() + count <= function.registers.into(), "a register outside the frame")
        };
        let (index, length) = match operand {
            Operand::Reads(first, count) => return in_frame(first, count),
            Operand::Writes(first, count) => {
                require(first > Reg::RECEIVER, "a write to register 0 or 1")?;
                return in_frame(first, count);
            }
            Operand::Site(site) => {
                let taken = self.site_taken.get_mut(site).ok_or("a site out of range")?;
                return require(!std::mem::replace(taken, true), "a shared site");
            }
            Operand::String(index) => (index, program.strings.len()),
            Operand::Cell(index) => (index, program.cells.len()),
            Operand::ArgNames(index) => (index, program.arg_names.len()),
            Operand::Function(index) => (index, program.functions.len()),
            Operand::Literal(index) => (index, program.literals.len()),
        };
        require(index < length, "an index out of range")
    }
}

fn operand_count(literal: &Literal) -> usize {
    let keys = literal.members.iter().filter(|member| member.key == MemberKey::Computed).count();
    let values = literal.members.iter().filter(|member| member.kind == MemberKind::Value).count();
    keys + values + usize::from(literal.captures)
}
