//! A `serde` or `convert` field, and all that its [document](super::document) needs to know of its Rust type.

use std::any::TypeId;
use std::marker::PhantomData;

use phiscript_runtime::{Class, ClassKind, Foreign, Host, Key, Kind, Outcome, Project, Rec, User, Vm};

use super::classes::node_kind;
use super::codecs::Codec;
use super::document::{Access, Document, Written};
use super::plain::Shape;
use crate::convert::in_one_step;
use crate::holds::{Holds, Search};
use crate::stored::{Behaviour, Locate, Weight, admit, assign, behaviour};
use crate::{Raw, Stored};

/// A Rust value that scripts see as the data which `C` makes of it.
#[repr(transparent)]
pub struct Coded<T, C>(pub(crate) T, pub(crate) PhantomData<C>);

/// The wrapper of a field.
pub fn coded<T, C: Codec<T>>() -> PhantomData<Coded<T, C>> {
    PhantomData
}

impl<T: Send + 'static, C: Codec<T>> Coded<T, C> {
    const ACCESS: &'static dyn Access = &Typed::<T, C>(PhantomData);

    /// The value that `data` stands for, unless it would lose some of that. `data` is pinned.
    fn decode(vm: &mut Vm, data: Raw) -> Outcome<(Self, Written)> {
        let (value, leniency) = C::decode(vm, data)?;
        let encoded = C::encode(vm, &value)?;
        let settled = leniency.settle(vm, data, encoded, 0)?;
        Ok((Coded(value, PhantomData), Written { encoded, settled }))
    }

    /// That of the field's own place, which scripts never see.
    fn kind(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
        let key = TypeId::of::<Self>();
        let class = match vm.host_class(key) {
            Some(class) => class,
            // The `<` keeps it out of the engine's API, as it does the class of a collection.
            None => vm.new_class("Field<Any>", "", ClassKind::Host, Some(key))?,
        };
        Ok((class, behaviour::<Typed<T, C>>()))
    }
}

impl<T, C: Codec<T>> Holds for Coded<T, C> {
    fn may_hold(depth: usize) -> bool {
        C::may_hold(depth)
    }

    fn show_handles(&self, search: &mut Search<'_>) {
        C::show(&self.0, search);
    }
}

impl<T: Send + 'static, C: Codec<T>> Stored for Coded<T, C> {
    const HAS_PLACES: bool = true;
    const IS_OPTION: bool = C::IS_OPTION;

    in_one_step!();

    fn describe(vm: &mut Vm) -> String {
        C::gives(vm)
    }

    fn accepted(vm: &mut Vm) -> String {
        C::accepts(vm)
    }

    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        let place = locate(vm, Self::kind)?;
        let document = Document::of(vm, place, Self::ACCESS)?;
        if !document.is_current() {
            let encoded = C::encode(vm, &self.0)?;
            document.follow(vm, encoded)?;
        }
        Ok(document.root())
    }

    fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        C::encode(vm, &self.0)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        self.snapshot(vm, true)
    }

    fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
        vm.pin(value)?;
        let data = C::admit(vm, value)?;
        vm.pin(data)?;
        Self::decode(vm, data).map(|(value, _)| value)
    }

    fn is_send() -> bool {
        true
    }

    fn weigh(&self, total: &mut Weight) {
        total.add_held(self);
    }
}

struct Typed<T, C>(PhantomData<fn(T, C)>);

impl<T: Send + 'static, C: Codec<T>> Behaviour for Typed<T, C> {
    type Value = Coded<T, C>;

    fn weigh(value: &Coded<T, C>, total: &mut Weight) {
        value.weigh(total);
    }

    fn plain(_: &mut Vm, _: Rec<Host>) -> Outcome<Option<Raw>> {
        Ok(None)
    }

    fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        vm.borrow::<Coded<T, C>, false>(this, User::HOST)?.snapshot(vm, true)
    }
}

/// From a field to itself. Each node is a place of the whole field, so loans, locks and `readonly` hold for it.
struct Whole;

impl<W> Project<W, W> for Whole {
    fn get<'a>(&self, whole: &'a W) -> Option<&'a W> {
        Some(whole)
    }

    fn get_mut<'a>(&self, whole: &'a mut W) -> Option<&'a mut W> {
        Some(whole)
    }
}

impl<T: Send + 'static, C: Codec<T>> Access for Typed<T, C> {
    fn new_place(&self, vm: &mut Vm, field: Rec<Host>, shape: Shape, is_root: bool) -> Outcome<Rec<Host>> {
        let kind: Kind = match shape {
            Shape::List => |vm| node_kind(vm, Shape::List, Coded::<T, C>::ACCESS),
            Shape::Map => |vm| node_kind(vm, Shape::Map, Coded::<T, C>::ACCESS),
            Shape::Object => |vm| node_kind(vm, Shape::Object, Coded::<T, C>::ACCESS),
        };
        if is_root {
            // As the field's content, it is recognised when a script assigns it to that very field.
            field.held_inner(Host::CONTENT).into_iter().for_each(|old| vm.end_place(old));
            return vm.inner_place::<Coded<T, C>, _>(field, Host::CONTENT, Whole, kind);
        }
        let place = vm.entry_place::<Coded<T, C>, _, _>(field, Key::entry(()), || Whole, kind)?;
        // The node above keeps it, for only as long as it is in the data.
        vm.forget_entry(field, &Key::entry(()));
        Ok(place)
    }

    fn check(&self, vm: &mut Vm, node: Rec<Host>, writes: bool, user: User) -> Outcome<()> {
        match writes {
            true => vm.borrow::<Coded<T, C>, true>(node, user).map(drop),
            false => vm.borrow::<Coded<T, C>, false>(node, user).map(drop),
        }
    }

    fn encode(&self, vm: &mut Vm, node: Rec<Host>, user: User) -> Outcome<Raw> {
        vm.borrow::<Coded<T, C>, false>(node, user)?.snapshot(vm, true)
    }

    fn admit(&self, vm: &mut Vm, value: Raw) -> Outcome<Raw> {
        C::admit(vm, value)
    }

    fn store(
        &self,
        vm: &mut Vm,
        node: Rec<Host>,
        user: User,
        data: Raw,
        last_check: &dyn Fn() -> Outcome<()>,
    ) -> Outcome<Written> {
        let (value, written) = Coded::<T, C>::decode(vm, data)?;
        let value = admit::<Coded<T, C>>(vm, node, (value, 0), |_| last_check())?;
        let mut field = vm.borrow::<Coded<T, C>, true>(node, user)?;
        assign(vm, node, &mut *field, None, value);
        Ok(written)
    }
}
