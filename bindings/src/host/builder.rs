//! The builder with which a host type says what scripts can do with it.

use std::any::TypeId;
use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use phiscript_runtime::{Class, ClassKind, Dynamic, Makeup, Member, Outcome, Rec, Role, User, Vm};

use super::Host;
use super::attributes::{Attributes, Served};
use super::constructor::Constructor;
use super::fields::{self, Field, Guard, Overrider};
use super::members::{Entry, Members};
use super::payloads::{self, Payload, Variants};
use crate::stored::external::Sights;
use crate::stored::{find_host, receiver};
use crate::{Function, IntoFunction, IntoPhi, Slot, Value};

/// The `clone` that a [`TypeBuilder`] declared.
pub(super) struct Cloner<T>(pub Option<fn(&T) -> T>);

impl<T> Default for Cloner<T> {
    fn default() -> Cloner<T> {
        Cloner(None)
    }
}

/// How to override each writable field of a `T` that is moved out of the engine.
pub(super) struct Overriders<T>(pub Vec<(&'static str, Overrider<T>)>);

impl<T> Default for Overriders<T> {
    fn default() -> Overriders<T> {
        Overriders(Vec::new())
    }
}

/// The members that the host's builders have defined, by type and name.
#[derive(Default)]
struct Registered(Vec<(TypeId, Cow<'static, str>)>);

/// Says what scripts can do with a type that cannot derive `Host`, or adds to one that does. Give it to
/// `Engine::register_type`. For a type from another crate, `T` is [`External`](crate::External).
///
/// The first parameter of a method, a getter or a setter is the receiver: `&T` or `&mut T`.
#[must_use]
pub struct TypeBuilder<T> {
    name: &'static str,
    doc: &'static str,
    members: Members,
    constructor: Option<Constructor<T>>,
    variants: Variants<T>,
    dynamic: Option<Arc<dyn Dynamic>>,
    cloner: Option<fn(&T) -> T>,
    overriders: Vec<(&'static str, Overrider<T>)>,
}

impl<T: Host> TypeBuilder<T> {
    /// A type that scripts know as `name`.
    pub fn new(name: &'static str) -> TypeBuilder<T> {
        TypeBuilder {
            name,
            doc: "",
            members: Members::default(),
            constructor: None,
            variants: Variants::default(),
            dynamic: None,
            cloner: None,
            overriders: Vec::new(),
        }
    }

    /// Describes the type, in Markdown.
    pub fn doc(self, text: &'static str) -> Self {
        TypeBuilder { doc: text, ..self }
    }

    /// Adds a function of the type itself, such as `Url.parse`.
    pub fn function<M>(self, name: &'static str, function: impl IntoFunction<M>) -> Self {
        self.member(name, Role::Static, function.into_function())
    }

    /// Adds a method. One named `add`, `cmp`, `at` or the like is that operator.
    pub fn method<M>(self, name: &'static str, method: impl IntoFunction<M, true>) -> Self {
        self.member(name, Role::Method, method.into_function())
    }

    /// Adds an attribute that is computed at each read. `keys` and export list it.
    pub fn getter<M>(self, name: &'static str, getter: impl IntoFunction<M, true>) -> Self {
        self.member(name, Role::Field, getter.into_function())
    }

    /// Lets scripts assign an attribute.
    pub fn setter<M>(self, name: &'static str, setter: impl IntoFunction<M, true>) -> Self {
        self.with_members(|members| members.assignable(name, setter.into_function()))
    }

    /// Lets `copy` clone a value, and natives take one without moving it. A type that derives `Host`
    /// needs no such call.
    pub fn cloneable(self) -> Self
    where
        T: Clone,
    {
        TypeBuilder { cloner: Some(T::clone), ..self }
    }

    /// Prints values with `Display`.
    pub fn display(self) -> Self
    where
        T: Display,
    {
        self.method("to_string", |value: &T| value.to_string())
    }

    /// Makes `==` use `PartialEq`. A value of another type is not equal.
    pub fn equality(self) -> Self
    where
        T: PartialEq,
    {
        let eq = |vm: &mut Vm, args: &phiscript_runtime::Args<'_>| {
            vm.with_pins(|vm| {
                let this = receiver(args)?;
                vm.pin(args.this)?;
                let other = find_host::<T>(vm, args.get(0))?;
                let value = vm.borrow::<T, false>(this, User::argument(args, None))?;
                Ok(match other {
                    Some(other) => *value == *vm.borrow::<T, false>(other, User::argument(args, Some(0)))?,
                    None => {
                        args.get(0).as_str().is_some_and(|name| value.unit_variant() == Some(name.as_str()))
                    }
                }
                .into())
            })
        };
        let eq = Function::raw(eq, |vm| vec![Slot::of::<Value>(vm)], bool::gives);
        self.member("eq", Role::Method, eq.parameters(["other"]))
    }

    /// Makes `<` and its like, and sorting, use `PartialOrd`.
    pub fn ordering(self) -> Self
    where
        T: PartialOrd,
    {
        let cmp =
            |a: &T, b: &T| a.partial_cmp(b).map(|order| order as i64).ok_or("these values have no order");
        let mut cmp = IntoFunction::<_, true>::into_function(cmp);
        cmp.code.conduct.orders = Some(|a, b| a.peek(|a: &T| b.peek(|b: &T| a.partial_cmp(b)))??);
        self.member("cmp", Role::Method, cmp)
    }

    /// Serves the attributes that are known only at run time.
    pub fn attributes(self) -> Self
    where
        T: Attributes,
    {
        TypeBuilder { dynamic: Some(Arc::new(Served::<T>::default())), ..self }
    }

    fn member(mut self, name: &'static str, role: Role, function: Function) -> Self {
        self.members.member(name, role, function);
        self
    }

    /// Lets `add` add members whose natives check the receiver's type themselves.
    #[doc(hidden)]
    pub fn with_members(mut self, add: impl FnOnce(&mut Members)) -> Self {
        add(&mut self.members);
        self
    }

    #[doc(hidden)]
    pub fn field<F: Field<Whole = T>>(mut self, field: F, name: &'static str, doc: &'static str) -> Self {
        self.members.field(field, name, doc);
        if F::GUARD == Guard::None {
            self.overriders.push((name, fields::overrider::<F>));
        }
        self
    }

    #[doc(hidden)]
    pub fn payload<P: Payload<Whole = T>>(mut self, _: P, name: &'static str) -> Self {
        self.variants.add::<P>(name);
        self
    }

    /// Adds a field of another crate's struct. It is reached through a reference, since it may lie behind a `Deref`.
    #[doc(hidden)]
    pub fn part<P: Payload<Whole = T>, const NUMBER: usize>(
        mut self,
        _: P,
        name: &'static str,
        doc: &'static str,
    ) -> Self {
        let write = (P::GUARD == Guard::None).then_some(payloads::write_part::<P, NUMBER> as _);
        self.members.accessors::<P::Type>(name, doc, payloads::read_part::<P, NUMBER>, write);
        self
    }

    #[doc(hidden)]
    pub fn constructor(self, constructor: Constructor<T>) -> Self {
        TypeBuilder { constructor: Some(constructor), ..self }
    }

    #[doc(hidden)]
    pub fn cloned_by(self, cloner: Option<fn(&T) -> T>) -> Self {
        TypeBuilder { cloner, ..self }
    }

    /// Adds all this to the class of `T`, and gives that with the name for its global.
    #[doc(hidden)]
    pub fn introduce(mut self, vm: &mut Vm) -> Outcome<(&'static str, Rec<Class>)> {
        // A member is defined whole. So if the builder adds only a setter, bring along the type's own getter.
        let is_read = |own: &Entry| matches!(own.role, Role::Field | Role::Getter);
        for own in T::members().members.entries.into_iter().filter(is_read) {
            let lacks_it = |entry: &&mut Entry| entry.name == own.name && entry.functions.is_empty();
            if let Some(entry) = self.members.entries.iter_mut().find(lacks_it) {
                (entry.role, entry.functions) = (own.role, own.functions);
            }
        }
        if vm.host_class(TypeId::of::<T>()).is_none() {
            let own = T::members();
            TypeBuilder { name: self.name, doc: if self.doc.is_empty() { own.doc } else { self.doc }, ..own }
                .build(vm)?;
        }
        let names = self.members.entries.iter().map(|entry| (TypeId::of::<T>(), entry.name.clone()));
        vm.state::<Registered>().0.extend(names);
        Sights::make_opaque::<T>(vm)?;
        Ok((self.name, self.build(vm)?))
    }

    /// Defines the type's own fields and constructors again, since a type that their signatures name has changed.
    fn redescribe(vm: &mut Vm) -> Outcome<()> {
        let Some(class) = vm.host_class(TypeId::of::<T>()) else { return Ok(()) };
        let mut members = T::members().members;
        let registered = &vm.state::<Registered>().0;
        members.entries.retain(|entry| {
            matches!(entry.role, Role::Field | Role::Static)
                && !registered.contains(&(TypeId::of::<T>(), entry.name.clone()))
        });
        vm.unlimited(|vm| members.define(vm, class))
    }

    pub(super) fn name(&self) -> &'static str {
        self.name
    }

    /// Nothing but the name.
    #[doc(hidden)]
    pub fn emptied(self) -> Self {
        TypeBuilder::new(self.name)
    }

    /// No limit applies, since a class that was left half made would lack members for good.
    #[cold]
    pub(super) fn build(self, vm: &mut Vm) -> Outcome<Rec<Class>> {
        vm.unlimited(|vm| {
            let key = TypeId::of::<T>();
            if T::HAS_EXTERNALS && vm.host_class(key).is_none() {
                Sights::add_owner(vm, Self::redescribe);
            }
            let class = vm
                .host_class(key)
                .map_or_else(|| vm.new_class(self.name, self.doc, ClassKind::Host, Some(key)), Ok)?;
            if T::MAKEUP.is_some() {
                class.makeup.set(Some(|vm, this| {
                    let value = vm.borrow::<T, false>(this, User::HOST)?;
                    Ok(T::MAKEUP.map_or(Makeup { variant: None, fields: None }, |makeup| makeup(&value)))
                }));
            }
            if let Some(constructor) = self.constructor {
                (constructor.install)(constructor, vm, class)?;
            }
            self.members.define(vm, class)?;
            if let Some(dynamic) = self.dynamic.or_else(|| self.variants.into_hook(vm)) {
                class.set_dynamic(dynamic);
            }
            if !self.overriders.is_empty() && T::cloner().is_none() {
                vm.state::<Overriders<T>>().0 = self.overriders;
            }
            if self.cloner.is_some() {
                vm.state::<Cloner<T>>().0 = self.cloner;
            }
            for name in T::UNIT_VARIANTS.iter().filter(|_| T::owner().is_some()) {
                let Some(variant) = T::from_unit_variant(name) else { continue };
                let value = variant.snapshot(vm, true)?;
                value.as_host().inspect(|constant| constant.make_read_only());
                vm.define(class, name, Member { role: Role::Static, value, setter: None })?;
            }
            Ok(class)
        })
    }
}

impl<T> std::fmt::Debug for TypeBuilder<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TypeBuilder").finish_non_exhaustive()
    }
}
