//! The types that can live in a host's value, where scripts read and change them in place.

mod maps;
mod sequences;
mod sets;
mod shared;
mod tuples;
mod values;
mod wrappers;

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use phiscript_runtime::{
    Args, Builtin, Class, ClassKind, Definition, Docs, Foreign, Host, Kind, Member, NativeFn, Outcome, Rec,
    Role, Vm, fail,
};

use crate::Raw;
use crate::convert::{about_argument, mismatch};

/// The deepest nesting of host values that a script can make. Cloning and dropping them recurses.
const MOST_DEPTH: usize = 128;

/// Makes the place of a value that needs one.
pub trait Locate: FnOnce(&mut Vm, Kind) -> Outcome<Rec<Host>> {}

impl<F: FnOnce(&mut Vm, Kind) -> Outcome<Rec<Host>>> Locate for F {}

/// A type that a field, an element or an entry can have.
#[diagnostic::on_unimplemented(
    message = "scripts cannot use a field or a reference of type `{Self}`",
    label = "not known to Phi",
    note = "derive `phiscript::Host` for it; or mark the field `#[phi(skip)]`, or `#[phi(external)]` if its type is from another crate"
)]
pub trait Stored: Any + Sized {
    /// Whether [`Stored::expose`] can give a place.
    const HAS_PLACES: bool;

    /// The type that scripts see.
    fn describe(vm: &mut Vm) -> String;

    /// The type that scripts can give for it.
    fn accepted(vm: &mut Vm) -> String {
        Self::describe(vm)
    }

    /// What reading it gives: a copy of a scalar or a string, else a place.
    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw>;

    /// A copy. The host values in it can be changed only if it is `writable`.
    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw>;

    /// Moves it into the engine.
    fn give(self, vm: &mut Vm) -> Outcome<Raw>;

    /// Like `FromPhi`. A host value that is not `Clone` is moved out of the engine if it `may_move`.
    fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self>;

    /// Adds what it holds outside itself, as far as scripts can see.
    #[inline]
    fn weigh(&self, _: &mut Weight) {}
}

/// A type whose values are host values, so that it can be lent and shared.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be changed in place by a script",
    note = "only a type that derives `phiscript::Host`, or a collection, can"
)]
pub trait Placed: Stored {
    /// Its class and behaviour.
    const KIND: Kind;
}

/// The bytes that a Rust value holds outside itself, added up by a walk that stops at a safe depth.
#[derive(Default)]
pub struct Weight {
    bytes: usize,
    depth: usize,
    is_too_deep: bool,
}

impl Weight {
    #[inline]
    pub(crate) fn of(value: &impl Stored) -> Weight {
        let mut total = Weight::default();
        value.weigh(&mut total);
        total
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// The bytes of a value that a script is putting somewhere.
    pub(crate) fn checked(&self) -> Outcome<usize> {
        if self.is_too_deep {
            fail!(Range, "host values are nested more than {MOST_DEPTH} deep");
        }
        Ok(self.bytes)
    }

    /// Adds the fields of a host value.
    #[inline]
    pub fn inside(&mut self, weigh: impl FnOnce(&mut Weight)) {
        if self.depth == MOST_DEPTH {
            self.is_too_deep = true;
            return;
        }
        self.depth += 1;
        weigh(self);
        self.depth -= 1;
    }

    fn add_items<'a, T: Stored>(&mut self, items: impl IntoIterator<Item = &'a T>) {
        for item in items {
            self.bytes += size_of::<T>();
            item.weigh(self);
        }
    }
}

/// What a value takes in a collection.
fn weight<T: Stored>(item: &T) -> usize {
    size_of::<T>() + Weight::of(item).bytes
}

/// Overwrites `old`, which is in `host`, if the cap allows.
#[inline]
pub(crate) fn replace<T: Stored>(vm: &mut Vm, host: Rec<Host>, old: &mut T, new: T) -> Outcome<()> {
    let (added, removed) = (Weight::of(&new).bytes, Weight::of(old).bytes);
    if added != removed {
        vm.note_growth_of(host, added, removed)?;
    }
    *old = new;
    Ok(())
}

/// The host value of type `T` that `value` is or decorates. It is rooted as `value` is, or pinned.
#[inline(always)]
pub(crate) fn find_host<T: Any>(vm: &mut Vm, value: Raw) -> Outcome<Option<Rec<Host>>> {
    let host = match value.as_host() {
        None if value.is_object() => decorated(vm, value)?,
        host => host,
    };
    Ok(host.filter(|host| host.is::<T>()))
}

fn decorated(vm: &mut Vm, value: Raw) -> Outcome<Option<Rec<Host>>> {
    vm.pin(value)?;
    let inner = vm.complete(|vm| vm.unwrap(value))?;
    vm.pin(inner).map(|_| inner.as_host())
}

#[inline(always)]
pub(crate) fn expect_host<T: Stored>(vm: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
    match find_host::<T>(vm, value)? {
        Some(host) => Ok(host),
        None => Err(not_in_place(T::describe(vm), value)),
    }
}

#[cold]
fn not_in_place(name: String, found: Raw) -> phiscript_runtime::Stop {
    if found.as_host().is_some_and(|host| host.class.name == name) {
        return mismatch(&format!("a {name} of another Rust type"), found);
    }
    mismatch(&if name.contains('<') { format!("a host's {name}") } else { name }, found)
}

/// The host value that a member of its class was found on.
#[inline(always)]
pub(crate) fn receiver(args: &Args<'_>) -> Outcome<Rec<Host>> {
    args.this.as_host().ok_or_else(|| mismatch("a host's value", args.this))
}

/// The argument at `index`, with the receiver kept alive while it is converted.
fn taken<T: Stored>(vm: &mut Vm, args: &Args<'_>, index: usize, may_move: bool) -> Outcome<T> {
    vm.with_pins(|vm| {
        vm.pin(args.this)?;
        args.iter().try_for_each(|argument| vm.pin(argument).map(drop))?;
        T::take(vm, args.get(index), may_move).map_err(|stop| about_argument(stop, args, Some(index)))
    })
}

/// What the machine asks of the host values of one Rust type.
pub(crate) trait Behaviour: Any {
    /// The built-in value that it stands for.
    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>>;

    /// What `copy` gives.
    fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw>;
}

/// A [`Behaviour`] as the runtime's trait object. It has no size, so that boxing it allocates nothing.
struct ForeignOf<B>(PhantomData<fn() -> B>);

pub(crate) fn behaviour<B: Behaviour>() -> Box<dyn Foreign> {
    Box::new(ForeignOf::<B>(PhantomData))
}

impl<B: Behaviour> Foreign for ForeignOf<B> {
    fn plain(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        B::plain(vm, this)
    }

    fn copy(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        B::copy(vm, this).map(Some)
    }
}

/// The class of a collection.
trait Collection: Behaviour {
    /// The built-in type whose other methods it has. Those of its natives that change it must be replaced.
    const STANDS_FOR: Option<Builtin>;
    /// Each with its name and signature.
    const NATIVES: &[(&str, &str, NativeFn)];

    fn name(vm: &mut Vm) -> String;

    fn written_in_phi() -> &'static [Definition] {
        &[]
    }
}

fn kind<C: Collection>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    let class = match vm.host_class(TypeId::of::<C>()) {
        Some(class) => class,
        None => vm.unlimited(|vm| {
            let name = C::name(vm);
            let class = vm.new_class(name, "", ClassKind::Host, Some(TypeId::of::<C>()))?;
            class.stands_for.set(C::STANDS_FOR);
            define_methods(vm, class, C::NATIVES, C::written_in_phi()).map(|()| class)
        })?,
    };
    Ok((class, behaviour::<C>()))
}

fn define_methods(
    vm: &mut Vm,
    class: Rec<Class>,
    natives: &[(&'static str, &'static str, NativeFn)],
    written_in_phi: &'static [Definition],
) -> Outcome<()> {
    let method = |value| Member { role: Role::Method, value, setter: None };
    for &(name, signature, call) in natives {
        let native =
            vm.new_native(name, Docs { signature: signature.into(), text: "".into() }, call, Box::new(()))?;
        vm.define(class, name, method(native.into()))?;
    }
    for definition in written_in_phi {
        let function = vm.instantiate(definition)?;
        vm.define(class, definition.name, method(function))?;
    }
    Ok(())
}

/// A table of methods that are written in Phi, because they call back.
macro_rules! written_in_phi {
    ($($name:ident $text:literal)*) => {{
        use phiscript_runtime::{Body, Definition, Role, Script};
        static METHODS: &[Definition] = &[$({
            static SCRIPT: Script = Script::new(concat!("fn ", stringify!($name), $text));
            Definition { name: stringify!($name), signature: "", doc: "", role: Role::Method, body: Body::Script(&SCRIPT) }
        }),*];
        METHODS
    }};
}
use written_in_phi;

/// Lets references to a [`Placed`] type be lent.
#[macro_export]
macro_rules! lendable {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Argument for &$type {
            #[inline]
            fn pass<'a>(self, vm: &mut $crate::implementation::Vm, loans: &$crate::implementation::Loans<'a>) -> $crate::implementation::Outcome
            where
                Self: 'a,
            {
                loans.lend(vm, self, <$type as $crate::implementation::Placed>::KIND).map($crate::Raw::from)
            }
        }

        impl<$($generics)*> $crate::Argument for &mut $type {
            #[inline]
            fn pass<'a>(self, vm: &mut $crate::implementation::Vm, loans: &$crate::implementation::Loans<'a>) -> $crate::implementation::Outcome
            where
                Self: 'a,
            {
                loans.lend_mut(vm, self, <$type as $crate::implementation::Placed>::KIND).map($crate::Raw::from)
            }
        }
    };
}
