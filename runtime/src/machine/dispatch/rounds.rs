//! The rounds of `for` over built-in values other than lists. `iterate.rs` describes a loop's state.

use std::cell::Cell;

use crate::{Value, Vm};

/// How a round begins.
pub(super) enum Round {
    /// The loop's variables are set.
    Ready,
    Ended,
    /// Only `next_round` can tell.
    Unusual,
}

impl Vm {
    /// The next round, where that neither fails nor allocates. `last` is the second variable, or else the only one.
    #[inline(always)]
    pub(super) fn quick_round(&self, state: &[Cell<Value>; 4], last: &Cell<Value>) -> Round {
        let (subject, round, extra) = (state[0].get(), state[1].get().bits(), state[2].get().bits());
        let next = Value::from(round.wrapping_add(1) as i64);
        let item = if let Some(map) = subject.as_map() {
            let Some((key, value)) = map.entry_at(round as usize) else { return Round::Unusual };
            if !key.is_ready() || extra != map.compactions.get().into() {
                return Round::Unusual;
            }
            state[1].set(next.with_extra(state[1].get().extra().wrapping_add(1)));
            last.set(value);
            state[3].set(key);
            return Round::Ready;
        } else if let Some(text) = subject.as_str() {
            let Some(code) = text.as_str().as_bytes().get(extra as usize) else { return Round::Ended };
            let Some(character) = self.names.character(*code) else { return Round::Unusual };
            state[2].set((extra as i64 + 1).into());
            Some(character.into())
        } else if let Some(range) = subject.as_range() {
            range.get(round).map(Value::from)
        } else if let Some(bytes) = subject.as_bytes() {
            bytes.as_slice().get(round as usize).map(|byte| i64::from(*byte).into())
        } else {
            return Round::Unusual;
        };
        let Some(item) = item else { return Round::Ended };
        state[1].set(next);
        state[3].set((round as i64).into());
        last.set(item);
        Round::Ready
    }
}
