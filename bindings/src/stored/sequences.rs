//! A host's `Vec`, `VecDeque`, array or slice as a list.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::convert::identity;
use std::marker::PhantomData;
use std::sync::Arc;

use phiscript_runtime::{
    Args, Borrow, Builtin, Definition, Host, KeyOf, Kind, Loans, NativeFn, Outcome, Rec, Round, Script,
    Slice, User, Vm, fail,
};

use super::access::{exposed, receiver, reserved, taken};
use super::behaviour::{Behaviour, Collection, kind, prepared, written_in_phi};
use super::edits::{Gathered, admit, admit_all, assign, is_in_place, parting, retire, weight};
use super::sequence::Sequence;
use super::traits::{Leaves, Locate, Placed, Stored, Weight};
use crate::convert::about_argument;
use crate::convert::collections::{exactly, items, new_list};
use crate::{Argument, Raw};

struct OwnKey;

impl<T: Stored> KeyOf<T> for OwnKey {
    const HAS_KEY: bool = T::HAS_KEY;

    fn key(element: &T) -> u64 {
        element.key()
    }
}

/// The class of an `S`.
pub(super) struct AsList<S>(PhantomData<S>);

impl<S: Sequence> AsList<S> {
    pub(super) fn borrow<const WRITES: bool>(
        vm: &mut Vm,
        this: Rec<Host>,
        user: User,
    ) -> Outcome<Borrow<S, WRITES>> {
        let items = vm.borrow::<S, WRITES>(this, user)?;
        if S::Item::HAS_PLACES && !S::Item::HAS_KEY {
            vm.note_len(this, items.len());
        }
        Ok(items)
    }

    pub(super) fn this<const WRITES: bool>(
        vm: &mut Vm,
        args: &Args<'_>,
    ) -> Outcome<(Rec<Host>, Borrow<S, WRITES>)> {
        let this = receiver(args)?;
        Ok((this, Self::borrow(vm, this, User::argument(args, None))?))
    }

    #[inline]
    pub(super) fn held(vm: &mut Vm, this: Rec<Host>, items: &S, index: usize) -> Option<Rec<Host>> {
        S::Item::HAS_PLACES
            .then(|| vm.held_element::<_, OwnKey>(this, (index, items.len()), |at| items.get(at)))?
    }

    #[inline]
    pub(super) fn locate(this: Rec<Host>, items: &S, index: usize, item: &S::Item) -> impl Locate {
        move |vm: &mut Vm, kind| match Self::held(vm, this, items, index) {
            Some(place) => Ok(place),
            None => vm.new_element_place::<S, OwnKey>(this, index, item, kind),
        }
    }

    /// The element at `index`, if there is one.
    #[inline]
    pub(super) fn expose(vm: &mut Vm, this: Rec<Host>, items: &S, index: usize) -> Outcome<Option<Raw>> {
        items
            .get(index)
            .map(|item| exposed(vm, this, item, false, Self::locate(this, items, index, item)))
            .transpose()
    }

    pub(super) fn require_resizable(this: Rec<Host>) -> Outcome<()> {
        if !S::CAN_RESIZE {
            fail!(Access, "the length of this {} is fixed", this.class.name);
        }
        Ok(())
    }

    /// Has the places of the elements at `indexes` follow them to where `to` says.
    pub(super) fn moved(
        vm: &mut Vm,
        this: Rec<Host>,
        items: &S,
        indexes: impl Iterator<Item = usize>,
        to: impl Fn(usize) -> usize,
    ) {
        if S::Item::HAS_PLACES {
            vm.move_elements(this, indexes, to, items.len());
        }
    }

    /// The element at the index that `pick` chooses by the length, or `null`.
    fn optional(vm: &mut Vm, args: &Args<'_>, pick: impl FnOnce(usize) -> Option<usize>) -> Outcome {
        let (this, items) = Self::this::<false>(vm, args)?;
        let found = pick(items.len()).map(|index| Self::expose(vm, this, &items, index)).transpose()?;
        Ok(found.flatten().unwrap_or(Raw::NULL))
    }

    fn at(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = vm.unwrap(args.get(0))?;
        if index.as_range().is_some() {
            return Self::part(vm, args, |vm, len| Ok(vm.slice_bounds(index, len)?.unwrap_or_default()));
        }
        let (this, items) = Self::this::<false>(vm, args)?;
        let index = vm.position(index, items.len())?;
        Ok(Self::expose(vm, this, &items, index)?.unwrap_or(Raw::NULL))
    }

    fn put(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (this, index) = (receiver(args)?, Raw::from(taken::<i64>(vm, args, 0)?));
        let target = |vm: &mut Vm| {
            let (_, items) = Self::this::<true>(vm, args)?;
            let index = vm.position(index, items.len())?;
            let held = Self::held(vm, this, &items, index);
            Ok((items, index, held))
        };
        if is_in_place::<S::Item>(vm, this, args.get(1), |vm| Ok(target(vm)?.2))? {
            return Ok(Raw::NULL);
        }
        let item = reserved::<S::Item>(vm, args, 1, true)?;
        let item = admit::<S::Item>(vm, this, (item, 0), |vm| target(vm).map(drop))?;
        let (mut items, index, held) = target(vm)?;
        assign(vm, this, items.item_mut(index), held, item);
        Ok(Raw::NULL)
    }

    /// `insert(index, item)`, or `push(item)`.
    fn insert(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = (args.len() == 2).then(|| taken::<usize>(vm, args, 0)).transpose()?;
        let (this, item) = (receiver(args)?, reserved::<S::Item>(vm, args, args.len() - 1, true)?);
        let target = |vm: &mut Vm| {
            let (_, items) = Self::this::<true>(vm, args)?;
            let (index, len) = (index.unwrap_or(items.len()), items.len());
            if index > len {
                fail!(Range, "cannot insert at {index}: the length is {len}");
            }
            Self::require_resizable(this).map(|()| (items, index, len))
        };
        let item = admit::<S::Item>(vm, this, (item, size_of::<S::Item>()), |vm| target(vm).map(drop))?;
        let (mut items, index, len) = target(vm)?;
        vm.spend(items.shifted_at(index))?;
        vm.note_growth_of(this, weight(&item), 0);
        items.insert_item(index, item);
        Self::moved(vm, this, &items, index..len, |at| at + 1);
        Ok(Raw::NULL)
    }

    /// Adds all of the items, or none.
    fn extend(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        vm.with_pins(|vm| {
            let (this, mut given) = (receiver(args)?, args.get(0));
            vm.pin(args.this)?;
            if given.as_list().is_none() {
                static ITEMS: Script = Script::new("fn items(given) = [item for item in given]");
                given = prepared(vm, &ITEMS, given)?;
            }
            let reserved = items(vm, given, |vm, item| S::Item::reserve(vm, item, true))
                .map_err(|stop| about_argument(stop, args, Some(0)))?;
            if reserved.is_empty() {
                return Ok(Raw::NULL);
            }
            Self::this::<true>(vm, args).and_then(|_| Self::require_resizable(this))?;
            let new = admit_all(vm, this, reserved, |vm, item| {
                let item = S::Item::commit(vm, item);
                let bytes = weight(&item);
                (item, bytes)
            })?;
            let (_, mut items) = Self::this::<true>(vm, args)?;
            vm.note_growth_of(this, new.iter().map(weight).sum(), 0);
            items.add_items(new);
            Self::moved(vm, this, &items, 0..0, |at| at);
            Ok(Raw::NULL)
        })
    }

    /// `remove(index)`, or `pop()`.
    fn remove(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = (args.len() == 1).then(|| args.int(vm, 0)).transpose()?;
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let (index, len) = match (index, items.len()) {
            (Some(index), len) => (vm.position(index.into(), len)?, len),
            (None, 0) => return Ok(Raw::NULL),
            (None, len) => (len - 1, len),
        };
        vm.spend(items.shifted_at(index))?;
        Self::require_resizable(this)?;
        let Some(item) = items.get(index) else { return Ok(Raw::NULL) };
        let has_place = Self::held(vm, this, &items, index).is_some();
        let result = parting(vm, this, item, has_place, Self::locate(this, &items, index, item))?;
        let held = Self::held(vm, this, &items, index);
        if let Some(old) = items.remove_item(index) {
            vm.note_growth_of(this, 0, weight(&old));
            retire(vm, old, held);
        }
        Self::moved(vm, this, &items, index + 1..len, |at| at - 1);
        Ok(result)
    }

    /// Drops the elements from `len` on.
    pub(super) fn cut(vm: &mut Vm, this: Rec<Host>, items: &mut S, len: usize) {
        let held: Vec<_> = (len..items.len())
            .filter_map(|index| Some((index, Self::held(vm, this, items, index)?)))
            .collect();
        let (mut held, mut bytes) = (held.into_iter().peekable(), 0);
        items.cut(len, |index, old| {
            bytes += weight(&old);
            retire(vm, old, held.next_if(|(at, _)| *at == index).map(|(_, place)| place));
        });
        vm.note_growth_of(this, 0, bytes);
        Self::moved(vm, this, items, 0..0, |at| at);
    }

    /// `truncate(len)`, or `clear()`.
    fn truncate(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let len = if args.is_empty() {
            0
        } else {
            usize::try_from(taken::<u64>(vm, args, 0)?).unwrap_or(usize::MAX)
        };
        let (this, mut items) = Self::this::<true>(vm, args)?;
        if len < items.len() {
            Self::require_resizable(this)?;
            vm.spend(items.len() - len)?;
            Self::cut(vm, this, &mut items, len);
        }
        Ok(Raw::NULL)
    }

    fn swap(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (a, b) = (args.int(vm, 0)?, args.int(vm, 1)?);
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let (a, b) = (vm.position(a.into(), items.len())?, vm.position(b.into(), items.len())?);
        items.swap_items(a, b);
        Self::moved(vm, this, &items, [a.min(b), a.max(b)].into_iter(), |at| if at == a { b } else { a });
        Ok(Raw::NULL)
    }
}

impl<S: Sequence> Behaviour for AsList<S> {
    type Value = S;

    fn weigh(items: &S, total: &mut Weight) {
        total.add_items(items.iter());
    }

    fn round(vm: &mut Vm, this: Rec<Host>, _: Raw, index: usize) -> Outcome<Option<Round>> {
        let items = Self::borrow::<false>(vm, this, User::HOST)?;
        vm.spend(2)?;
        Ok(Self::expose(vm, this, &items, index)?.map(|item| Round {
            next: index + 1,
            key: (index as i64).into(),
            item,
        }))
    }

    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let items = Self::borrow::<false>(vm, this, User::HOST)?;
        new_list(vm, 0..items.len(), |vm, index| {
            Ok(Self::expose(vm, this, &items, index)?.unwrap_or(Raw::NULL))
        })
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
        ("slice", "(start, end?, step?)", Self::slice),
        ("take", "(count)", Self::take),
        ("skip", "(count)", Self::skip),
        ("contains", "(item)", |vm, args| Ok(Self::index_of(vm, args)?.is_some().into())),
        ("index_of", "(item)", |vm, args| {
            Ok(Self::index_of(vm, args)?.map_or(Raw::NULL, |at| (at as i64).into()))
        }),
        ("drain", "(range)", Self::drain),
        ("put", "(index, item)", Self::put),
        ("push", "(item)", Self::insert),
        ("insert", "(index, item)", Self::insert),
        ("extend", "(items)", Self::extend),
        ("pop", "()", Self::remove),
        ("remove", "(index)", Self::remove),
        ("clear", "()", Self::truncate),
        ("truncate", "(len)", Self::truncate),
        ("swap", "(a, b)", Self::swap),
        ("reorder", "(positions)", Self::reorder),
        ("reverse", "()", Self::reverse),
        ("retain", "(keep)", Self::retain),
        ("sort_by", "(compare)", Self::sort_by),
        ("sort_by_key", "(key)", Self::sort_by_key),
    ];

    fn name(vm: &mut Vm) -> String {
        format!("List<{}>", S::Item::describe(vm))
    }

    fn written_in_phi() -> &'static [Definition] {
        // None of these calls back, so each holds the lock of a shared list throughout.
        written_in_phi! {
            // An item that cannot be copied fails the first two together, before either has been moved.
            resize "(len, item) = locked(self, () => {
              self.truncate(len)
              if self.len() + 1 < len { self.extend([item, item]) }
              while self.len() < len { self.push(item) }
              null
            })"
            split_off "(index) = locked(self, () => self.drain(index..self.len()))"
            dedup "() {
              var index = -1
              locked(self, () => self.retain(item => { index += 1; index == 0 || item != self[index - 1] }))
            }"
            sort "() = locked(self, () => self.sort_by_key(item => item))"
        }
    }
}

macro_rules! stored {
    ($($generics:tt $type:ty, $owned:expr;)*) => {
        stored! {$(
            $generics $type, $owned, Vec<T::Reserved>, Ok, |vm, items| items.into_iter().map(|item| T::commit(vm, item)).collect();
        )*}
    };
    ($([$($generics:tt)*] $type:ty, $owned:expr, $parts:ty, $count:expr, |$vm:ident, $reserved:ident| $finish:expr;)*) => {$(
        impl<$($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;
            const LEAVES: Leaves = Leaves::AsCollection;
            type Reserved = Gathered<Self, $parts>;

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
                new_list(vm, self.iter(), |vm, item: &T| item.snapshot(vm, writable))
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, $owned(self), |vm, item| item.give(vm))
            }

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                Gathered::reserve(vm, value, may_move, |vm| {
                    items(vm, value, |vm, item| T::reserve(vm, item, may_move)).and_then($count)
                })
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                reserved.commit(vm, |$vm, $reserved| $finish)
            }

            fn is_send() -> bool {
                T::is_send()
            }

            fn weigh(&self, total: &mut Weight) {
                total.add_items(self.iter());
            }

            super::seek::contains!(T);

            fn seek(&self, seeker: &mut super::Seeker<'_>) -> bool {
                seeker.element(Sequence::len(self), |index| Sequence::get(self, index), |vm, list, index| {
                    let items = AsList::<Self>::borrow::<false>(vm, list, User::HOST)?;
                    Ok(AsList::expose(vm, list, &*items, index)?.unwrap_or(Raw::NULL))
                })
            }
        }

        impl<$($generics)*> Placed for $type {
            const KIND: Kind = kind::<AsList<Self>>;
        }

        crate::lendable!([$($generics)*] $type);
    )*};
}

stored! {
    [T: Stored] Vec<T>, identity;
    [T: Stored] VecDeque<T>, identity;
    [T: Stored] Box<[T]>, Vec::from;
    [T: Stored + Clone + Send + Sync] Arc<[T]>, |items: Self| items.to_vec();
    [T: Stored + Clone + Send + Sync] Cow<'static, [T]>, Cow::into_owned;
}

stored! {
    [T: Stored, const N: usize] [T; N], identity, [T::Reserved; N], exactly, |vm, items| items.map(|item| T::commit(vm, item));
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
