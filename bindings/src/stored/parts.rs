//! The methods that read or take a part of a host's list. A `List`'s own would first make a snapshot of all of it.

use std::ops::Range;

use phiscript_runtime::{Args, Outcome, User, View, Vm, fail};

use super::access::receiver;
use super::edits::parting;
use super::sequence::Sequence;
use super::sequences::AsList;
use crate::Raw;
use crate::convert::collections::new_list;

impl<S: Sequence> AsList<S> {
    /// A list of the elements at the indexes that `pick` chooses by the length.
    pub(super) fn part<Indexes: Iterator<Item = usize>>(
        vm: &mut Vm,
        args: &Args<'_>,
        pick: impl FnOnce(&mut Vm, usize) -> Outcome<Indexes>,
    ) -> Outcome {
        let this = receiver(args)?;
        let items = Self::borrow::<false>(vm, this, User::HOST)?;
        let indexes = pick(vm, items.len())?;
        new_list(vm, indexes, |vm, index| Ok(Self::expose(vm, this, &items, index)?.unwrap_or(Raw::NULL)))
    }

    pub(super) fn slice(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (start, end) = (args.int(vm, 0)?, if args.has(1) { args.int(vm, 1)? } else { i64::MAX });
        let step = match if args.has(2) { args.int(vm, 2)? } else { 1 } {
            step if step < 1 => fail!(Range, "{} must be at least 1, but it is {step}", args.describe(2)),
            step => size(step),
        };
        Self::part(vm, args, |_, len| {
            let place =
                |bound: i64| if bound < 0 { len.saturating_sub(size(bound)) } else { size(bound).min(len) };
            Ok((place(start)..place(end)).step_by(step))
        })
    }

    pub(super) fn take(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let count = count(vm, args)?;
        Self::part(vm, args, |_, len| Ok(0..count.min(len)))
    }

    pub(super) fn skip(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let count = count(vm, args)?;
        Self::part(vm, args, |_, len| Ok(count..len))
    }

    /// The index of the first element that equals the argument.
    pub(super) fn index_of(vm: &mut Vm, args: &Args<'_>) -> Outcome<Option<usize>> {
        if let Some(found) = vm.answer() {
            return Ok(found.as_int().map(size));
        }
        let (this, wanted) = (receiver(args)?, args.get(0));
        'scalars: {
            let items = Self::borrow::<false>(vm, this, User::HOST)?;
            for index in 0..items.len() {
                vm.spend(2)?;
                match Self::expose(vm, this, &items, index)? {
                    Some(item) if is_scalar(item) && is_scalar(wanted) => {
                        if vm.equal(item, wanted)? {
                            return Ok(Some(index));
                        }
                    }
                    _ => break 'scalars,
                }
            }
            return Ok(None);
        }
        // Comparing anything else may run script code, during which the list must not be borrowed.
        let snapshot = vm.plain(this.into())?.as_list();
        snapshot.map_or(Ok(None), |list| vm.find_equal(list, wanted))
    }

    pub(super) fn drain(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let range = vm.unwrap(args.get(0))?;
        let bounds =
            |vm: &mut Vm, len| vm.slice_bounds(range, len)?.ok_or_else(|| args.wrong_type(0, "a Range"));
        let len = Self::this::<false>(vm, args)?.1.len();
        if bounds(vm, len)?.is_empty() {
            return vm.new_list(&[]).map(Raw::from);
        }
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let (Range { start, end }, len) = (bounds(vm, items.len())?, items.len());
        Self::require_resizable(this)?;
        vm.spend(len - start)?;
        let taken = new_list(vm, start..end, |vm, index| {
            let Some(item) = items.get(index) else { return Ok(Raw::NULL) };
            let has_place = Self::held(vm, this, &items, index).is_some();
            parting(vm, this, item, has_place, Self::locate(this, &items, index, item))
        })?;
        // The part goes to the end, and is cut off there.
        let count = end - start;
        items.items_mut()[start..].rotate_left(count);
        Self::moved(vm, this, &items, start..len, |at| if at < end { at + len - end } else { at - count });
        Self::cut(vm, this, &mut items, len - count);
        Ok(taken)
    }
}

fn is_scalar(value: Raw) -> bool {
    matches!(
        value.view(),
        View::Null | View::Bool(_) | View::Int(_) | View::Float(_) | View::Str(_) | View::Bytes(_)
    )
}

/// The magnitude of `int`, or `usize::MAX`, which is more than any list holds.
fn size(int: i64) -> usize {
    usize::try_from(int.unsigned_abs()).unwrap_or(usize::MAX)
}

fn count(vm: &mut Vm, args: &Args<'_>) -> Outcome<usize> {
    match args.int(vm, 0)? {
        int if int < 0 => fail!(Range, "{} cannot be negative, but it is {int}", args.describe(0)),
        int => Ok(size(int)),
    }
}
