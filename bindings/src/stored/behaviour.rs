//! How the values of a Rust type behave as host values, and the classes of collections.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use phiscript_runtime::{
    Builtin, Class, ClassKind, Definition, Docs, Foreign, Host, Member, NativeFn, Outcome, Rec, Role, Root,
    Round, Script, User, Vm,
};

use super::traits::Weight;
use crate::Raw;
use crate::holds::{Holds, Search};

/// What the machine asks of the host values of one Rust type.
pub(crate) trait Behaviour: Any {
    /// That type.
    type Value: Holds + Any;

    /// See [`Foreign::unit_variants`].
    const UNIT_VARIANTS: &'static [&'static str] = &[];

    fn weigh(value: &Self::Value, total: &mut Weight);

    /// See [`Foreign::begin_loop`].
    fn begin_loop(_: &mut Vm, _: Rec<Host>) -> Outcome<Raw> {
        Ok(Raw::NULL)
    }

    /// See [`Foreign::round`].
    fn round(_: &mut Vm, _: Rec<Host>, _remembered: Raw, _position: usize) -> Outcome<Option<Round>> {
        Ok(None)
    }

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

    fn unit_variants(&self) -> &'static [&'static str] {
        B::UNIT_VARIANTS
    }

    fn copy(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        if Host::is_frozen(this) {
            let value = vm.borrow::<B::Value, false>(this, User::HOST)?;
            Weight::refuse_frozen_locks(this, |total| B::weigh(&value, total))?;
        }
        B::copy(vm, this).map(Some)
    }

    fn begin_loop(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        B::begin_loop(vm, this)
    }

    fn round(
        &self,
        vm: &mut Vm,
        this: Rec<Host>,
        remembered: Raw,
        position: usize,
    ) -> Outcome<Option<Round>> {
        B::round(vm, this, remembered, position)
    }

    fn weigh(&self, this: &Host) -> Option<usize> {
        let mut total = Weight::for_root(this);
        this.peek(|value| B::weigh(value, &mut total)).map(|()| total.bytes())
    }

    fn may_hold_handles(&self) -> bool {
        B::Value::may_hold(0)
    }

    fn handles(&self, this: &Host, visit: &mut dyn FnMut(&Root)) {
        this.peek(|value: &B::Value| Search::through(value, visit));
    }
}

/// The class of a collection.
pub(super) trait Collection: Behaviour {
    /// The built-in type whose other methods it has. Those of its natives that change it must be replaced.
    const STANDS_FOR: Option<Builtin>;
    /// Each with its name and signature.
    const NATIVES: &[(&str, &str, NativeFn)];

    fn name(vm: &mut Vm) -> String;

    fn written_in_phi() -> &'static [Definition] {
        &[]
    }
}

pub(super) fn kind<C: Collection>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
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

pub(crate) fn define_methods(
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

/// Calls a function that is written in Phi on `value`, and pins the result.
pub(super) fn prepared(vm: &mut Vm, prepare: &'static Script, value: Raw) -> Outcome<Raw> {
    let prepare = vm.helper(prepare)?;
    let result = vm.call(prepare, &[value])?;
    vm.pin(result).map(|_| result)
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
pub(super) use written_in_phi;
