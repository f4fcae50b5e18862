//! `#[phi(constructor)]`: making a struct from arguments, or from an object's attributes.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use phiscript_runtime::{Args, Class, Docs, NativeCode, Outcome, Rec, Vm, fail};

use super::Host;
use crate::convert::collections::{key_text, list};
use crate::convert::{about, about_argument};
use crate::stored::external::Outer;
use crate::{Raw, Stored};

/// A field's value that has been reserved.
type Pending = Box<dyn FnOnce(&mut Vm) -> Box<dyn Any>>;

struct Ingredient {
    name: &'static str,
    is_optional: bool,
    accepts: fn(&mut Vm) -> String,
    reserve: fn(&mut Vm, Raw, bool) -> Outcome<Pending>,
}

/// How to make a `T` from the fields that scripts see.
pub struct Constructor<T> {
    fields: Vec<Ingredient>,
    make: fn(&mut Parts) -> T,
    /// It is reached through a pointer, so that a type without a constructor has none of this code.
    pub(super) install: fn(Self, &mut Vm, Rec<Class>) -> Outcome<()>,
    pub(super) from_object: fn(&Self, &mut Vm, Raw, bool) -> Outcome<Making<T>>,
}

/// `Default`, with a message that says why it is needed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs `Default` for its constructor",
    note = "the fields that scripts do not see get their values from the struct's `Default`"
)]
pub trait HasDefault: Default {}

#[diagnostic::do_not_recommend]
impl<T: Default> HasDefault for T {}

/// What a constructor starts from, if scripts do not give all the fields.
pub fn with_hidden_fields<T: HasDefault>() -> T {
    T::default()
}

/// The values of those fields, in order.
pub struct Parts(std::vec::IntoIter<Box<dyn Any>>);

#[allow(missing_docs, reason = "only the derive uses it")]
impl Parts {
    pub fn take<F: Any>(&mut self, _: PhantomData<F>) -> F {
        *self.0.next().and_then(|part| part.downcast().ok()).expect("the derive takes them in order")
    }

    pub fn take_inner<O: Outer>(&mut self, wrapper: PhantomData<O>) -> O::Inner {
        self.take(wrapper).into_inner()
    }
}

/// A `T` whose fields have been reserved.
pub(super) struct Making<T>(Vec<Pending>, fn(&mut Parts) -> T);

impl<T> Making<T> {
    pub(super) fn commit(self, vm: &mut Vm) -> T {
        let parts: Vec<_> = self.0.into_iter().map(|pending| pending(vm)).collect();
        (self.1)(&mut Parts(parts.into_iter()))
    }
}

/// The constructor that an engine has for `T`.
pub(super) struct Installed<T>(pub Option<Arc<Constructor<T>>>);

impl<T> Default for Installed<T> {
    fn default() -> Self {
        Installed(None)
    }
}

#[allow(missing_docs, reason = "only the derive uses it")]
impl<T: Host> Constructor<T> {
    pub fn new(make: fn(&mut Parts) -> T) -> Self {
        Constructor { fields: Vec::new(), make, install: Self::install, from_object: Self::read_object }
    }

    #[must_use]
    pub fn field<F: Stored>(mut self, _: PhantomData<F>, name: &'static str) -> Self {
        let reserve = |vm: &mut Vm, value, may_move| {
            let reserved = F::reserve(vm, value, may_move)?;
            Ok(Box::new(move |vm: &mut Vm| Box::new(F::commit(vm, reserved)) as Box<dyn Any>) as Pending)
        };
        self.fields.push(Ingredient { name, is_optional: F::IS_OPTION, accepts: F::accepted, reserve });
        self
    }

    fn install(self, vm: &mut Vm, class: Rec<Class>) -> Outcome<()> {
        let this = Arc::new(self);
        vm.state::<Installed<T>>().0 = Some(this.clone());
        let parameter = |field: &Ingredient| {
            format!("{}{}: {}", field.name, if field.is_optional { "?" } else { "" }, (field.accepts)(vm))
        };
        let parameters: Vec<String> = this.fields.iter().map(parameter).collect();
        let docs = Docs {
            signature: format!("({}) -> {}", parameters.join(", "), class.name).into(),
            text: "".into(),
        };
        let code = NativeCode::of(this, |this: &Arc<Self>, vm: &mut Vm, args: &Args<'_>| this.call(vm, args));
        vm.new_native_from(class.name.clone(), docs, code).map(|native| vm.set_constructor(class, native))
    }

    fn call(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome {
        vm.with_pins(|vm| {
            vm.spend(4 * self.fields.len())?;
            let reserve = |(index, field): (usize, &Ingredient)| {
                (field.reserve)(vm, args.get(index), true)
                    .map_err(|stop| about_argument(stop, args, Some(index)))
            };
            let pending = self.fields.iter().enumerate().map(reserve).collect::<Outcome<_>>()?;
            Making(pending, self.make).commit(vm).give(vm)
        })
    }

    fn read_object(&self, vm: &mut Vm, object: Raw, may_move: bool) -> Outcome<Making<T>> {
        vm.pin(object)?;
        vm.spend(4 * self.fields.len())?;
        let keys = vm.complete(|vm| vm.keys(object)).and_then(|keys| list(vm, keys))?;
        let is_field =
            |key: &Raw| key.as_str().is_some_and(|key| self.fields.iter().any(|it| it.name == key.as_str()));
        if let Some(unknown) = keys.iter().find(|key| !is_field(key)) {
            let known: Vec<_> = self.fields.iter().map(|field| field.name).collect();
            fail!(
                Type,
                "{} has no field {}: it has `{}`",
                T::describe(vm),
                key_text(unknown),
                known.join("`, `")
            );
        }
        let reserve = |field: &Ingredient| {
            let value =
                match vm.complete(|vm| vm.name(field.name).and_then(|name| vm.get_optional(object, name)))? {
                    Some(value) => value,
                    None if field.is_optional => Raw::NULL,
                    None => fail!(Missing, "{} needs the field `{}`", T::describe(vm), field.name),
                };
            vm.pin(value)?;
            (field.reserve)(vm, value, may_move)
                .map_err(|stop| about(stop, || format!("field `{}`", field.name)))
        };
        Ok(Making(self.fields.iter().map(reserve).collect::<Outcome<_>>()?, self.make))
    }
}
