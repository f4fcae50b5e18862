//! Finding out what a formula does in *every* object that it may be copied into, without running script code.
//!
//! It goes through the formula's instructions, and gives up at the first that could have an effect, fail, or depend
//! on the holder in any way but through the definition below its own. So an instruction that is not listed here only
//! costs speed.

use std::cell::Cell;

use phiscript_compiler::{Cell as CellName, Instr, MemberKey, MemberKind, Reg};

use crate::code::{Func, Literal, Unit};
use crate::heap::Part;
use crate::machine::Operation;
use crate::{Gc, Operator, Outcome, Str, Value, Vm};

/// How many patches deep a patch is followed. It recurses.
const MOST_DEPTH: usize = 8;
/// The longest string that is made for a formula which has not run. Nobody may ever have wanted it.
const MOST_UNASKED_BYTES: usize = 256;

/// A formula, with what it can see.
#[derive(Clone, Copy)]
pub(super) struct Formula<'a> {
    pub name: Gc<Str>,
    pub code: Part<Func>,
    pub captures: &'a [Value],
    /// The value of the definition below, if no copy can change that.
    pub below: Option<Value>,
    pub has_run: bool,
}

/// What a formula comes to.
pub(super) enum Effect {
    /// This value.
    Constant(Value),
    /// The definition below, `with` a literal of values and further patches.
    Patch(Patch),
}

/// The attributes that a patch names, at any depth.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Patch {
    pub replaces: Vec<Gc<Str>>,
    pub patches: Vec<Gc<Str>>,
}

#[derive(Clone, Copy)]
enum Content {
    Unknown,
    Value(Value),
    /// `super.name`, where `name` is the formula's own.
    Below,
    /// A literal that can be part of a patch.
    Literal,
    /// `Below`, with such literals.
    Patched,
}

struct Rehearsal<'a> {
    formula: Formula<'a>,
    depth: usize,
    registers: Vec<Content>,
    patch: &'a mut Patch,
}

impl Vm {
    /// `None` if there is no telling.
    pub(super) fn rehearse(&mut self, formula: Formula<'_>) -> Outcome<Option<Effect>> {
        let mut patch = Patch::default();
        Ok(match Rehearsal::run(self, formula, 0, &mut patch)? {
            Content::Value(value) => Some(Effect::Constant(value)),
            Content::Patched => Some(Effect::Patch(patch)),
            _ => None,
        })
    }
}

impl Rehearsal<'_> {
    fn run(vm: &mut Vm, formula: Formula<'_>, depth: usize, patch: &mut Patch) -> Outcome<Content> {
        let Some((unit, function)) = formula.code.unit.zip(formula.code.compiled()) else {
            return Ok(Content::Unknown);
        };
        vm.spend(8 + function.code.len() + formula.captures.len())?;
        let registers = vec![Content::Unknown; function.registers.into()];
        let mut rehearsal = Rehearsal { formula, depth, registers, patch };
        for instr in &function.code {
            match *instr {
                Instr::Return { src } => return Ok(rehearsal.registers[src.index()]),
                // Only `GetCapture` reads that register.
                Instr::LoadCaptures { .. } => {}
                instr => match rehearsal.step(vm, &unit, instr)? {
                    None | Some((_, Content::Unknown)) => break,
                    Some((dst, content)) => rehearsal.registers[dst.index()] = content,
                },
            }
        }
        Ok(Content::Unknown)
    }

    fn step(&mut self, vm: &mut Vm, unit: &Unit, instr: Instr) -> Outcome<Option<(Reg, Content)>> {
        use Instr::*;
        let known = |value: Option<Value>| value.map_or(Content::Unknown, Content::Value);
        let below_if = |is_own: bool| if is_own { Content::Below } else { Content::Unknown };
        let get = |register: Reg| self.value(register);
        if let Some(Operation { operator, dst, operands }) = Operation::of(&instr, get) {
            return Ok(Some((dst, known(self.compute(vm, operator, operands)?))));
        }
        Ok(Some(match instr {
            Move { dst, src } => (dst, self.registers[src.index()]),
            LoadNull { dst } => (dst, Content::Value(Value::NULL)),
            LoadBool { dst, value } => (dst, Content::Value(value.into())),
            LoadInt { dst, value } => (dst, Content::Value(value.into())),
            LoadFloat { dst, value } => (dst, Content::Value(value.into())),
            LoadString { dst, string } => (dst, Content::Value(unit.strings[string].into())),
            GetCapture { dst, index, .. } => {
                (dst, known(self.formula.captures.get(usize::from(index)).copied()))
            }
            GetTop { dst, cell } => (dst, known(fixed_variable(unit, cell))),

            GetSuper { dst, holder: Reg::CALLEE, site, .. } => {
                let site = &unit.sites()[site];
                (dst, below_if(site.name == self.formula.name && !site.optional))
            }
            // The name is the member's own unless the script wrote `super[…]`.
            GetSuperBy { dst, holder: Reg::CALLEE, .. } => (dst, below_if(!self.formula.code.uses.any)),

            Neg { dst, a } => {
                let negated = |value: Value| match value.as_float() {
                    Some(float) => Some(Value::from(-float)),
                    None => value.as_int()?.checked_neg().map(Value::from),
                };
                (dst, known(get(a).and_then(negated)))
            }
            Show { a } => (a, known(get(a).filter(|value| is_number_or_string(*value)))),
            Concat { dst, first, count } => match self.values(first, count).filter(|it| self.may_join(it)) {
                Some(parts) => {
                    (dst, Content::Value(vm.concat(&Vec::from_iter(parts.into_iter().map(Cell::new)))?))
                }
                None => return Ok(None),
            },

            NewObject { dst, first, count, literal } => match self.values(first, count) {
                Some(operands) => (dst, self.literal(vm, &unit.literal(literal), &operands)?),
                None => return Ok(None),
            },
            With { dst, first, count: 2 } => match self.registers[first.index()..] {
                [Content::Below | Content::Patched, Content::Literal, ..] => (dst, Content::Patched),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    fn value(&self, register: Reg) -> Option<Value> {
        match self.registers[register.index()] {
            Content::Value(value) => Some(value),
            Content::Below => self.formula.below,
            _ => None,
        }
    }

    fn values(&self, first: Reg, count: u16) -> Option<Vec<Value>> {
        (0..usize::from(count)).map(|index| self.value(Reg::new(first.index() + index))).collect()
    }

    /// No script can change what an operator does to numbers and strings, or what text they have.
    fn may_join(&self, parts: &[Value]) -> bool {
        let bytes = |part: &Value| part.as_str().map_or(0, |text| text.as_str().len());
        parts.iter().all(|part| is_number_or_string(*part))
            && (self.formula.has_run
                || parts.iter().map(bytes).fold(0, usize::saturating_add) <= MOST_UNASKED_BYTES)
    }

    fn compute(
        &self,
        vm: &mut Vm,
        operator: Operator,
        operands: [Option<Value>; 2],
    ) -> Outcome<Option<Value>> {
        match operands {
            [Some(a), Some(b)] if self.may_join(&[a, b]) => match vm.primitive_arithmetic(operator, a, b) {
                // The error is for whoever reads the attribute.
                Err(stop) if stop.as_error().is_some_and(|error| !error.kind().is_limit()) => Ok(None),
                result => result,
            },
            _ => Ok(None),
        }
    }

    /// Notes the attributes of a literal, if each is a value or a patch.
    fn literal(&mut self, vm: &mut Vm, literal: &Literal, operands: &[Value]) -> Outcome<Content> {
        let (unit, compiled) = (literal.unit, literal.compiled());
        // Two computed names might be the same, which is an error.
        let may_fail = literal.computed_names > 0 && compiled.members.len() > 1;
        if may_fail || self.depth == MOST_DEPTH || !compiled.assertions.is_empty() {
            return Ok(Content::Unknown);
        }
        vm.spend(compiled.members.len())?;
        let captures = &operands[operands.len().saturating_sub(literal.captures as usize)..];
        for member in &compiled.members {
            let name = match (member.key, operands.first().and_then(|key| key.as_str())) {
                (MemberKey::Name(name), _) => unit.name(Some(name)),
                (MemberKey::Computed, Some(key)) => vm.intern(key)?,
                _ => return Ok(Content::Unknown),
            };
            match member.kind {
                MemberKind::Value => self.patch.replaces.push(name),
                MemberKind::Formula(code) if !member.var => {
                    let inner =
                        Formula { name, code: unit.func(code), captures, below: None, has_run: false };
                    match Rehearsal::run(vm, inner, self.depth + 1, self.patch)? {
                        Content::Patched => self.patch.patches.push(name),
                        _ => return Ok(Content::Unknown),
                    }
                }
                _ => return Ok(Content::Unknown),
            }
        }
        Ok(Content::Literal)
    }
}

fn is_number_or_string(value: Value) -> bool {
    value.as_number().is_some() || value.as_str().is_some()
}

/// The value of a file's `let`. One that is a global too, as those of a prompt are, can be set by the host.
fn fixed_variable(unit: &Unit, cell: usize) -> Option<Value> {
    let CellName::Top { name, mutable: false } = &unit.program.cells[cell] else { return None };
    let variable = unit.variables[cell];
    let is_global = unit.realm.globals.borrow().get(&**name).is_some_and(|(global, _)| *global == variable);
    Some(variable.value.get()).filter(|value| value.is_ready() && !is_global)
}
