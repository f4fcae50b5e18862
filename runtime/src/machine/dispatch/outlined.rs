//! Shortcuts that the loop calls, because their code would crowd it.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::code::Func;
use crate::heap::Part;
use crate::{Gc, List, Outcome, Value, View, Vm};

/// How a round of `for` begins.
pub(super) enum Round {
    /// The loop's variables are set.
    Ready,
    Ended,
    /// Only `next_round` can tell.
    Unusual,
}

#[inline(never)]
pub(super) fn order_of(a: Value, b: Value) -> Option<Ordering> {
    a.quick_order(b)
}

impl Vm {
    #[inline(never)]
    pub(super) fn close_over(&mut self, func: Part<Func>, captured: &[Cell<Value>]) -> Outcome {
        self.new_closure(func, |index| Value::load(&captured[index])).map(Value::from)
    }

    #[inline(never)]
    pub(super) fn list_of(&mut self, items: &[Cell<Value>]) -> Outcome {
        self.new_list_with(items.len(), |index| Value::load(&items[index])).map(Value::from)
    }

    #[inline(never)]
    pub(super) fn append_all(&mut self, list: Gc<List>, items: &[Cell<Value>]) -> Outcome<()> {
        items.iter().try_for_each(|item| self.push(list, Value::load(item)))
    }

    #[inline(never)]
    pub(super) fn with_all(&mut self, operands: &[Cell<Value>]) -> Outcome {
        operands[1..].iter().try_fold(operands[0].get(), |base, layer| self.with(base, layer.get()))
    }

    /// `target[index]` for a built-in value or a record. `None` leaves it to `step`.
    #[inline(never)]
    pub(super) fn quick_index(&mut self, target: Value, index: Value) -> Outcome<Option<Value>> {
        if let Some((object, key)) = target.as_any_object().zip(index.as_str()) {
            let shape = object.shape();
            if !shape.is_record || self.history.observes {
                return Ok(None);
            }
            let def = shape.attr(self.intern(key)?).map(|attr| shape.winner(attr));
            let value = def
                .filter(|def| def.rule(false).is_some())
                .map(|def| object.slots()[def.slot as usize].load());
            return Ok(value.filter(|value| value.is_ready()));
        }
        match target.view() {
            View::List(_) | View::Map(_) | View::Str(_) | View::Bytes(_) | View::Range(_) => {
                self.primitive_at(target, index).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The next round over a built-in value, where that neither fails nor allocates. `iterate.rs` describes `state`.
    #[inline(never)]
    pub(super) fn quick_round(&self, state: &[Cell<Value>; 4], second: Option<&Cell<Value>>) -> Round {
        let (subject, round) = (state[0].get(), state[1].get().bits());
        let item = match subject.view() {
            View::Range(range) => range.get(round).map(Value::from),
            View::Bytes(bytes) => bytes.as_slice().get(round as usize).map(|byte| i64::from(*byte).into()),
            View::Str(text) => {
                let offset = state[2].get().bits() as usize;
                let Some(code) = text.as_str().as_bytes().get(offset) else { return Round::Ended };
                let Some(character) = self.names.character(*code) else { return Round::Unusual };
                state[2].set((offset as i64 + 1).into());
                Some(character.into())
            }
            _ => return Round::Unusual,
        };
        let Some(item) = item else { return Round::Ended };
        state[1].set((round.wrapping_add(1) as i64).into());
        state[3].set((round as i64).into());
        second.unwrap_or(&state[3]).set(item);
        Round::Ready
    }
}
