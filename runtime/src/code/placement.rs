//! The cache of a call with named arguments.

use std::cell::Cell;

use crate::Value;

/// Where the named arguments of one call go among the parameters of one function.
#[derive(Clone, Copy, Default)]
pub(crate) struct Placement {
    /// The function's `serial`, which is never zero.
    pub callee: u64,
    /// The parameters from this one on get no argument.
    pub given: u8,
    swaps: [[u8; 2]; Placement::MOST],
    swap_count: u8,
}

impl Placement {
    /// A call that reaches a later parameter than this is worked out each time.
    pub(crate) const MOST: usize = 16;

    /// `places` has the parameter of each named argument. They differ, and lie past the `positional` ones.
    pub(crate) fn new(callee: u64, positional: usize, places: &[usize]) -> Option<Placement> {
        let given = places.iter().max().map(|last| last + 1).filter(|given| *given <= Placement::MOST)?;
        let mut placement = Placement { callee, given: given as u8, ..Placement::default() };
        // For each register, the parameter that its present content is for.
        let mut contents = [None; Placement::MOST];
        contents[positional..].iter_mut().zip(places).for_each(|(content, place)| *content = Some(*place));
        for &to in places {
            let from = contents.iter().position(|content| *content == Some(to))?;
            if from != to {
                contents.swap(from, to);
                placement.swaps[usize::from(placement.swap_count)] = [from as u8, to as u8];
                placement.swap_count += 1;
            }
        }
        Some(placement)
    }

    /// `params` has the arguments as they were written, and then what stands for one that was left out.
    #[inline]
    pub(crate) fn apply(&self, params: &[Cell<Value>]) {
        for swap in &self.swaps[..self.swap_count.into()] {
            let [from, to] = swap.map(|index| &params[usize::from(index)]);
            let displaced = Value::load(to);
            to.set(Value::load(from));
            from.set(displaced);
        }
    }
}
