//! Making objects from literals and from data.

use std::cell::Cell;
use std::hash::BuildHasherDefault;

use indexmap::{IndexMap, IndexSet};
use phiscript_compiler::{MemberKey, MemberKind};

use super::{Def, DefKind, Layer, Layout, Rule, Shape};
use crate::code::{Literal, code_of};
use crate::error::quoted;
use crate::heap::Part;
use crate::{Error, ErrorKind, Gc, Outcome, Rec, Str, Value, Vm, fail};

/// Names are hashed by address, which scripts cannot choose.
pub(crate) type ByAddress = BuildHasherDefault<ahash::AHasher>;

impl Vm {
    /// The usual case: the shape is known, and its slots are the values, the captures, and then the rest.
    #[inline(never)]
    pub(crate) fn instantiate_literal(
        &mut self,
        literal: &Literal,
        shape: Rec<Shape>,
        operands: &[Cell<Value>],
    ) -> Outcome {
        if shape.rules.len() == operands.len() && literal.captures == 0 {
            return Ok(self.new_object(shape, |slot| Value::load(&operands[slot]))?.into());
        }
        let (values, captured) = operands.split_at(literal.values as usize);
        let captures = match captured.len() {
            0 => Value::NULL,
            count => self.new_values(count, |index| Value::load(&captured[index]))?.into(),
        };
        let slot = |slot: usize| match (values.get(slot), shape.rules[slot]) {
            (Some(value), _) => Value::load(value),
            (None, Rule::Value) => captures,
            (None, rule) => rule.fresh(),
        };
        Ok(self.new_object(shape, slot)?.into())
    }

    /// Makes the object of a literal, or of all rounds of a comprehension.
    pub(crate) fn new_literal(&mut self, literal: Part<Literal>, operands: &[Cell<Value>]) -> Outcome {
        let per_round = (literal.values + literal.computed_names + literal.captures) as usize;
        assert!(literal.computed_names > 0 || operands.len() == per_round, "a literal has all its operands");
        if let Some(shape) = literal.shape.get() {
            return self.instantiate_literal(&literal, shape, operands);
        }
        let rounds = if literal.computed_names == 0 { 1 } else { operands.len() / per_round };
        let parts =
            rounds.saturating_mul(literal.compiled().members.len() + literal.compiled().privates.len());
        self.room_for_layout(parts)?;
        let mut draft = Draft::default();
        draft.layout.origins.push(literal.origin);
        for round in 0..rounds {
            if literal.computed_names > 0 {
                self.spend(32 + 8 * parts / rounds)?;
            }
            self.add_round(&mut draft, literal, &operands[round * per_round..][..per_round])?;
        }
        let shape = self.shape(draft.layout)?;
        if literal.computed_names == 0 {
            literal.shape.overwrite(&mut self.heap, Some(shape));
        }
        Ok(self.new_object(shape, |slot| draft.slots[slot])?.into())
    }

    fn add_round(
        &mut self,
        draft: &mut Draft,
        literal: Part<Literal>,
        operands: &[Cell<Value>],
    ) -> Outcome<()> {
        let (unit, Draft { layout, slots, names }) = (literal.unit, draft);
        let (given, captured) = operands.split_at(operands.len() - literal.captures as usize);
        let mut given = given.iter().map(Cell::get);
        let mut next_value = slots.len();
        layout.rules.resize(next_value + literal.values as usize, Rule::Value);
        slots.resize(layout.rules.len(), Value::NULL);
        let level = 2 * layout.layers.len() as u32 + u32::from(literal.has_code());
        if literal.has_code() {
            let layer = Layer { literal, slot: slots.len() as u32 };
            if !captured.is_empty() {
                slots.push(self.new_values(captured.len(), |index| Value::load(&captured[index]))?.into());
            }
            layout.rules.extend(layer.rules());
            slots.resize(layout.rules.len(), Value::PENDING);
            layout.layers.push(layer);
        }
        for member in &literal.compiled().members {
            let name = match member.key {
                MemberKey::Name(name) => unit.name(Some(name)),
                MemberKey::Decoratee => unit.name(None),
                MemberKey::Computed => self.attribute_name(given.next().unwrap_or(Value::NULL))?,
            };
            if literal.computed_names > 0 && !names.insert(name) {
                let error =
                    Error::new(ErrorKind::Data, format!("duplicate attribute {}", quoted(name.as_str())));
                return Err(error.at(Some(unit.file.location(member.span))).into());
            }
            let code = code_of(member.kind).map(|code| unit.func(code));
            let (conditional, file, span) = (member.conditional, Some(unit.file), member.span);
            let mut def = Def {
                kind: kind_of(member.kind),
                conditional,
                filled: false,
                level,
                slot: 0,
                code,
                file,
                span,
            };
            match def.rule(member.var) {
                Some(Rule::Value) => {
                    slots[next_value] = given.next().unwrap_or(Value::NULL);
                    def.slot = next_value as u32;
                    next_value += 1;
                }
                Some(rule) => {
                    def.slot = layout.new_slot(rule);
                    slots.push(rule.fresh());
                }
                None => {}
            }
            layout.push(name, def, member.var, member.hidden);
        }
        Ok(())
    }

    /// The name that a computed key stands for.
    pub fn attribute_name(&mut self, key: Value) -> Outcome<Gc<Str>> {
        match self.unwrap(key)?.as_str() {
            Some(text) => self.intern(text),
            None => fail!(Type, "the name of an attribute must be a String, not {}", key.type_name()),
        }
    }

    /// Makes an object of plain values, as parsing does. The names come from [`Vm::name`] or
    /// [`Vm::intern`]. Of equal ones the last wins and keeps the first position.
    pub fn new_data(&mut self, entries: &[(Gc<Str>, Value)]) -> Outcome {
        let stamp = Value::from(self.code.new_origin() as i64);
        self.new_stamped(entries, stamp)
    }

    /// [`Vm::new_data`] with a chosen identity for `is`: an integer or an opaque record.
    pub fn new_stamped(&mut self, entries: &[(Gc<Str>, Value)], stamp: Value) -> Outcome {
        self.spend(4 * entries.len() + 16)?;
        self.room_for_layout(entries.len())?;
        let entries: IndexMap<_, _, ByAddress> = entries.iter().copied().collect();
        let mut layout = Layout::default();
        for name in entries.keys() {
            debug_assert!(name.header.has(Str::INTERNED));
            let slot = layout.new_slot(Rule::Value);
            layout.push(*name, Def::bare(DefKind::Value, slot), false, false);
        }
        layout.stamp = Some(layout.new_slot(Rule::Value));
        let shape = self.shape(layout)?;
        Ok(self.new_object(shape, |slot| entries.get_index(slot).map_or(stamp, |(_, value)| *value))?.into())
    }
}

#[derive(Default)]
struct Draft {
    layout: Layout,
    slots: Vec<Value>,
    names: IndexSet<Gc<Str>, ByAddress>,
}

fn kind_of(kind: MemberKind) -> DefKind {
    match kind {
        MemberKind::Void => DefKind::Void,
        MemberKind::Default(_) => DefKind::Default,
        MemberKind::Formula(_) => DefKind::Formula,
        MemberKind::Value => DefKind::Value,
        MemberKind::Getter(_) => DefKind::Getter,
        MemberKind::Method(_) => DefKind::Method,
    }
}
