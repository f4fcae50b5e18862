//! A host's `Vec`, `VecDeque`, array or slice as a list.

use std::collections::VecDeque;
use std::marker::PhantomData;

use phiscript_runtime::{
    Args, Borrow, Builtin, Definition, Elements, Host, Key, Kind, Loans, NativeFn, Outcome, Rec, Slice, User,
    Vm, fail,
};

use super::{Behaviour, Collection, Locate, Placed, Stored, Weight, kind, receiver, replace, taken, weight};
use crate::convert::collections::{exactly, items, new_list};
use crate::{Argument, Raw};

trait Sequence: Elements<Item: Stored> {
    fn len(&self) -> usize;

    fn get(&self, index: usize) -> Option<&Self::Item>;

    fn items_mut(&mut self) -> &mut [Self::Item];

    /// Runs `edit`, unless its length is fixed.
    fn resize<R>(&mut self, _edit: impl FnOnce(&mut Vec<Self::Item>) -> R) -> Option<R> {
        None
    }

    fn iter(&self) -> impl Iterator<Item = &Self::Item> {
        (0..self.len()).filter_map(|index| self.get(index))
    }
}

macro_rules! contiguous {
    () => {
        fn len(&self) -> usize {
            <[T]>::len(self)
        }

        fn get(&self, index: usize) -> Option<&T> {
            <[T]>::get(self, index)
        }

        fn items_mut(&mut self) -> &mut [T] {
            self
        }
    };
}

impl<T: Stored> Sequence for Vec<T> {
    contiguous!();

    fn resize<R>(&mut self, edit: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        Some(edit(self))
    }
}

impl<T: Stored, const N: usize> Sequence for [T; N] {
    contiguous!();
}

impl<T: Stored> Sequence for Slice<T> {
    contiguous!();
}

impl<T: Stored> Sequence for VecDeque<T> {
    fn len(&self) -> usize {
        VecDeque::len(self)
    }

    fn get(&self, index: usize) -> Option<&T> {
        VecDeque::get(self, index)
    }

    fn items_mut(&mut self) -> &mut [T] {
        self.make_contiguous()
    }

    fn resize<R>(&mut self, edit: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        let mut items = Vec::from(std::mem::take(self));
        let result = edit(&mut items);
        *self = items.into();
        Some(result)
    }
}

/// The class of an `S`.
struct AsList<S>(PhantomData<S>);

impl<S: Sequence> AsList<S> {
    fn borrow<const WRITES: bool>(vm: &mut Vm, this: Rec<Host>, user: User) -> Outcome<Borrow<S, WRITES>> {
        let items = vm.borrow::<S, WRITES>(this, user)?;
        if S::Item::HAS_PLACES {
            vm.note_len(this, items.len());
        }
        Ok(items)
    }

    fn this<const WRITES: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome<(Rec<Host>, Borrow<S, WRITES>)> {
        let this = receiver(args)?;
        Ok((this, Self::borrow(vm, this, User::argument(args, None))?))
    }

    fn expose(vm: &mut Vm, this: Rec<Host>, index: usize, item: &S::Item) -> Outcome<Raw> {
        item.expose(vm, |vm: &mut Vm, kind| vm.element_place::<S>(this, index, kind))
    }

    /// Changes the length. Unless it only adds at the end, the places of the elements end.
    fn resize<R>(
        vm: &mut Vm,
        this: Rec<Host>,
        items: &mut S,
        moves: bool,
        edit: impl FnOnce(&mut Vec<S::Item>) -> R,
    ) -> Outcome<R> {
        let Some(result) = items.resize(edit) else {
            fail!(Access, "the length of this {} is fixed", this.class.name)
        };
        if S::Item::HAS_PLACES {
            vm.note_len(this, items.len());
            if moves {
                vm.end_places(this);
            }
        }
        Ok(result)
    }

    /// The element at the index that `pick` chooses by the length, or `null`.
    fn optional(vm: &mut Vm, args: &Args<'_>, pick: impl FnOnce(usize) -> Option<usize>) -> Outcome {
        let (this, items) = Self::this::<false>(vm, args)?;
        let found = pick(items.len()).and_then(|index| Some((index, items.get(index)?)));
        found.map_or(Ok(Raw::NULL), |(index, item)| Self::expose(vm, this, index, item))
    }

    fn at(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = vm.unwrap(args.get(0))?;
        if index.as_range().is_some() {
            return vm.plain(args.this).and_then(|list| vm.index(list, index));
        }
        let (this, items) = Self::this::<false>(vm, args)?;
        let index = vm.position(index, items.len())?;
        items.get(index).map_or(Ok(Raw::NULL), |item| Self::expose(vm, this, index, item))
    }

    fn put(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (index, item) = (taken::<i64>(vm, args, 0, false)?, taken::<S::Item>(vm, args, 1, true)?);
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let index = vm.position(index.into(), items.len())?;
        replace(vm, this, &mut items.items_mut()[index], item)?;
        if S::Item::HAS_PLACES {
            vm.end_place(this, &Key::index(index));
        }
        Ok(Raw::NULL)
    }

    /// `insert(index, item)`, or `push(item)`.
    fn insert(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = (args.len() == 2).then(|| taken::<usize>(vm, args, 0, false)).transpose()?;
        let item = taken::<S::Item>(vm, args, args.len() - 1, true)?;
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let (index, len) = (index.unwrap_or(items.len()), items.len());
        if index > len {
            fail!(Range, "cannot insert at {index}: the length is {len}");
        }
        vm.spend(len - index)?;
        vm.note_growth_of(this, weight(&item), 0)?;
        Self::resize(vm, this, &mut items, index < len, |items| items.insert(index, item)).map(|()| Raw::NULL)
    }

    /// `remove(index)`, or `pop()`.
    fn remove(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = (args.len() == 1).then(|| args.int(vm, 0)).transpose()?;
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let index = match (index, items.len()) {
            (Some(index), len) => vm.position(index.into(), len)?,
            (None, 0) => return Ok(Raw::NULL),
            (None, len) => len - 1,
        };
        vm.spend(items.len() - index)?;
        let item = Self::resize(vm, this, &mut items, true, |items| items.remove(index))?;
        vm.note_growth_of(this, 0, weight(&item))?;
        item.give(vm)
    }

    fn cut(vm: &mut Vm, this: Rec<Host>, items: &mut S, len: usize) -> Outcome {
        if len < items.len() {
            let cut = Self::resize(vm, this, items, true, |items| {
                items.drain(len..).map(|item| weight(&item)).sum()
            })?;
            vm.note_growth_of(this, 0, cut)?;
        }
        Ok(Raw::NULL)
    }

    /// `truncate(len)`, or `clear()`.
    fn truncate(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let len = if args.is_empty() { 0 } else { taken(vm, args, 0, false)? };
        let (this, mut items) = Self::this::<true>(vm, args)?;
        Self::cut(vm, this, &mut items, len)
    }

    fn swap(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (a, b) = (args.int(vm, 0)?, args.int(vm, 1)?);
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let (a, b) = (vm.position(a.into(), items.len())?, vm.position(b.into(), items.len())?);
        items.items_mut().swap(a, b);
        vm.end_places(this);
        Ok(Raw::NULL)
    }

    /// Keeps the elements at the given positions, in that order. It moves them, so they need not be `Clone`.
    fn reorder(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let order = taken::<Vec<usize>>(vm, args, 0, false)?;
        let (this, mut items) = Self::this::<true>(vm, args)?;
        vm.spend(2 * items.len())?;
        let Some(mut targets) = targets(&order, items.len()) else {
            fail!(Range, "the positions must all differ, and be below the length, {}", items.len())
        };
        if order.len() < items.len() {
            Self::resize(vm, this, &mut items, true, |_| ())?;
        }
        if !targets.is_sorted() {
            vm.end_places(this);
        }
        let slice = items.items_mut();
        for index in 0..slice.len() {
            while targets[index] != index {
                let target = targets[index];
                slice.swap(index, target);
                targets.swap(index, target);
            }
        }
        Self::cut(vm, this, &mut items, order.len())
    }
}

/// Where each of `len` elements goes. Those that `order` leaves out go to the end.
fn targets(order: &[usize], len: usize) -> Option<Vec<usize>> {
    let mut targets = vec![usize::MAX; len];
    for (to, from) in order.iter().enumerate() {
        *targets.get_mut(*from).filter(|target| **target == usize::MAX)? = to;
    }
    let left_out = targets.iter_mut().filter(|target| **target == usize::MAX);
    left_out.zip(order.len()..).for_each(|(target, to)| *target = to);
    Some(targets)
}

impl<S: Sequence> Behaviour for AsList<S> {
    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let items = Self::borrow::<false>(vm, this, User::HOST)?;
        new_list(vm, items.iter().enumerate(), |vm, (index, item)| Self::expose(vm, this, index, item))
            .map(Some)
    }

    fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        let items = Self::borrow::<false>(vm, this, User::HOST)?;
        new_list(vm, items.iter(), |vm, item| item.snapshot(vm, true))
    }
}

impl<S: Sequence> Collection for AsList<S> {
    const STANDS_FOR: Option<Builtin> = Some(Builtin::List);
    const NATIVES: &[(&str, &str, NativeFn)] = &[
        ("len", "()", |vm, args| Ok((Self::this::<false>(vm, args)?.1.len() as i64).into())),
        ("is_empty", "()", |vm, args| Ok((Self::this::<false>(vm, args)?.1.len() == 0).into())),
        ("first", "()", |vm, args| Self::optional(vm, args, |_| Some(0))),
        ("last", "()", |vm, args| Self::optional(vm, args, |len| len.checked_sub(1))),
        ("get", "(index)", |vm, args| {
            args.int(vm, 0).and_then(|at| Self::optional(vm, args, |_| at.try_into().ok()))
        }),
        ("at", "(index)", Self::at),
        ("put", "(index, item)", Self::put),
        ("push", "(item)", Self::insert),
        ("insert", "(index, item)", Self::insert),
        ("pop", "()", Self::remove),
        ("remove", "(index)", Self::remove),
        ("clear", "()", Self::truncate),
        ("truncate", "(len)", Self::truncate),
        ("swap", "(a, b)", Self::swap),
        ("reorder", "(positions)", Self::reorder),
    ];

    fn name(vm: &mut Vm) -> String {
        format!("List<{}>", S::Item::describe(vm))
    }

    fn written_in_phi() -> &'static [Definition] {
        super::written_in_phi! {
            extend "(items) { for item in [item for item in items] { self.push(item) }; null }"
            resize "(len, item) { self.truncate(len); while self.len() < len { self.push(item) }; null }"
            drain "(range) { self[range]; [index for index in range].rev().map(self.remove).rev() }"
            retain "(keep) = self.reorder([index for index, item in self if keep(item)])"
            dedup "() = self.reorder([index for index, item in self if index == 0 || item != self[index - 1]])"
            reverse "() = self.reorder([index for index in 0..self.len()].rev())"
            sort "() = self.sort_by_key(item => item)"
            sort_by "(compare) {
              self.reorder(self.enumerate().sorted_by((a, b) => compare(a[1], b[1])).map(pair => pair[0]))
            }"
            sort_by_key "(key) {
              self.reorder(self.enumerate().sorted_by_key(pair => key(pair[1])).map(pair => pair[0]))
            }"
        }
    }
}

macro_rules! stored {
    ($([$($generics:tt)*] $type:ty, $finish:expr;)*) => {$(
        impl<T: Stored, $($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;

            fn describe(vm: &mut Vm) -> String {
                AsList::<Self>::name(vm)
            }

            fn accepted(vm: &mut Vm) -> String {
                format!("List<{}>", T::accepted(vm))
            }

            #[inline]
            fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, Self::KIND).map(Raw::from)
            }

            fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_list(vm, self, |vm, item| item.snapshot(vm, writable))
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, self, |vm, item| item.give(vm))
            }

            fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self> {
                items(vm, value, |vm, item| T::take(vm, item, may_move)).and_then($finish)
            }

            fn weigh(&self, total: &mut Weight) {
                total.add_items(self);
            }
        }

        impl<T: Stored, $($generics)*> Placed for $type {
            const KIND: Kind = kind::<AsList<Self>>;
        }

        crate::lendable!([T: Stored, $($generics)*] $type);
    )*};
}

stored! {
    [] Vec<T>, Ok;
    [] VecDeque<T>, |items| Ok(items.into());
    [const N: usize] [T; N], exactly;
}

impl<T: Stored> Argument for &[T] {
    fn pass<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Raw>
    where
        Self: 'a,
    {
        loans.lend_slice(vm, self, kind::<AsList<Slice<T>>>).map(Raw::from)
    }
}

impl<T: Stored> Argument for &mut [T] {
    fn pass<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Raw>
    where
        Self: 'a,
    {
        loans.lend_slice_mut(vm, self, kind::<AsList<Slice<T>>>).map(Raw::from)
    }
}
