//! A host type, and the builder with which it says what scripts can do with it.

use std::any::TypeId;
use std::fmt::Display;
use std::sync::Arc;

use phiscript_runtime::{
    self as runtime, Class, ClassKind, Dynamic, Makeup, Member, Outcome, Rec, Role, User, Vm, fail,
};

use super::attributes::{Attributes, Served};
use super::fields::{self, Field, Guard, Overrider, Payload, Variants};
use crate::stored::external::Sights;
use crate::stored::{Placed, Weight, find_host, receiver};
use crate::{Function, IntoFunction, IntoPhi, Slot, Stored, Value};

/// Moves a value into the engine, given the bytes that it holds outside itself. Only a `Send` type has one.
pub struct Owner<T>(pub(super) fn(&mut Vm, T, usize) -> Outcome<Rec<runtime::Host>>);

impl<T: Placed + Send> Default for Owner<T> {
    #[inline]
    fn default() -> Owner<T> {
        Owner(|vm, value, bytes| vm.own(value, bytes, T::KIND))
    }
}

/// A Rust type whose values scripts use as objects. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a host type",
    note = "add `#[derive(phiscript::Host)]` to it"
)]
pub trait Host: Placed {
    /// The fields that scripts see.
    #[doc(hidden)]
    const FIELDS: &'static [&'static str] = &[];

    /// The variants that have no fields.
    #[doc(hidden)]
    const UNIT_VARIANTS: &'static [&'static str] = &[];

    /// It is an enum of only those, so that reading a field gives a copy.
    #[doc(hidden)]
    const IS_CONSTANT: bool = false;

    /// It has a `#[phi(key)]` field.
    #[doc(hidden)]
    const IS_KEYED: bool = false;

    /// It has a `#[phi(external)]` field.
    #[doc(hidden)]
    const HAS_EXTERNALS: bool = false;

    /// Only a derived type has one.
    #[doc(hidden)]
    const MAKEUP: Option<fn(&Self) -> Makeup> = None;

    #[doc(hidden)]
    fn key_of(&self) -> u64 {
        0
    }

    #[doc(hidden)]
    fn members() -> TypeBuilder<Self>;

    /// Its `clone`, if it has one.
    #[doc(hidden)]
    fn cloner() -> Option<fn(&Self) -> Self>;

    /// It has one if it is `Send`.
    #[doc(hidden)]
    fn owner() -> Option<Owner<Self>>;

    #[doc(hidden)]
    fn weigh_fields(&self, _: &mut Weight) {}

    #[doc(hidden)]
    fn unit_variant(&self) -> Option<&'static str> {
        None
    }

    #[doc(hidden)]
    fn from_unit_variant(_: &str) -> Option<Self> {
        None
    }
}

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
struct Registered(Vec<(TypeId, &'static str)>);

/// Says what scripts can do with a type that cannot derive `Host`, or adds to one that does. Give it to
/// `Engine::register_type`. For a type from another crate, `T` is [`External`](crate::External).
///
/// The first parameter of a method, a getter or a setter is the receiver: `&T` or `&mut T`.
#[must_use]
pub struct TypeBuilder<T> {
    name: &'static str,
    doc: &'static str,
    entries: Vec<Entry>,
    variants: Variants<T>,
    dynamic: Option<Arc<dyn Dynamic>>,
    cloner: Option<fn(&T) -> T>,
    overriders: Vec<(&'static str, Overrider<T>)>,
}

struct Entry {
    name: &'static str,
    role: Role,
    function: Option<Function>,
    setter: Option<Function>,
}

impl<T: Host> TypeBuilder<T> {
    /// A type that scripts know as `name`.
    pub fn new(name: &'static str) -> TypeBuilder<T> {
        TypeBuilder {
            name,
            doc: "",
            entries: Vec::new(),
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
        self.assignable(name, setter.into_function())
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
        self.method("cmp", |a: &T, b: &T| {
            a.partial_cmp(b).map(|order| order as i64).ok_or("these values have no order")
        })
    }

    /// Serves the attributes that are known only at run time.
    pub fn attributes(self) -> Self
    where
        T: Attributes,
    {
        TypeBuilder { dynamic: Some(Arc::new(Served::<T>::default())), ..self }
    }

    #[doc(hidden)]
    pub fn member(mut self, name: &'static str, role: Role, function: Function) -> Self {
        let entry = self.entry(name, role);
        (entry.role, entry.function) = (role, Some(function));
        self
    }

    #[doc(hidden)]
    pub fn assignable(mut self, name: &'static str, setter: Function) -> Self {
        self.entry(name, Role::Getter).setter = Some(setter);
        self
    }

    #[doc(hidden)]
    pub fn field<F: Field<Whole = T>>(self, _: F, name: &'static str, doc: &'static str) -> Self {
        let mut this = self.member(
            name,
            Role::Field,
            Function::raw(fields::read::<F>, |_| Vec::new(), F::Type::describe).doc(doc),
        );
        let slots = |vm: &mut Vm| vec![Slot { accepts: F::Type::accepted(vm), optional: false }];
        if F::GUARD == Guard::None {
            this.overriders.push((name, fields::overrider::<F>));
            this.assignable(name, Function::raw(fields::write::<F>, slots, <()>::gives))
        } else {
            this
        }
    }

    #[doc(hidden)]
    pub fn payload<P: Payload<Whole = T>>(mut self, _: P, name: &'static str) -> Self {
        self.variants.add::<P>(name);
        self
    }

    fn entry(&mut self, name: &'static str, role: Role) -> &mut Entry {
        let is_it =
            |entry: &Entry| entry.name == name && (entry.role == Role::Static) == (role == Role::Static);
        let index = self.entries.iter().position(is_it).unwrap_or_else(|| {
            self.entries.push(Entry { name, role, function: None, setter: None });
            self.entries.len() - 1
        });
        &mut self.entries[index]
    }

    /// Adds all this to the class of `T`, and makes the global that names it.
    #[doc(hidden)]
    pub fn register(mut self, vm: &mut Vm) -> Outcome<()> {
        // A member is defined whole. So if the builder adds only a setter, bring along the type's own getter.
        for own in
            T::members().entries.into_iter().filter(|own| matches!(own.role, Role::Field | Role::Getter))
        {
            if let Some(entry) =
                self.entries.iter_mut().find(|entry| entry.name == own.name && entry.function.is_none())
            {
                (entry.role, entry.function) = (own.role, own.function);
            }
        }
        if vm.host_class(TypeId::of::<T>()).is_none() {
            let own = T::members();
            TypeBuilder { name: self.name, doc: if self.doc.is_empty() { own.doc } else { self.doc }, ..own }
                .build(vm)?;
        }
        vm.state::<Registered>().0.extend(self.entries.iter().map(|entry| (TypeId::of::<T>(), entry.name)));
        Sights::make_opaque::<T>(vm)?;
        let (name, realm, class) = (self.name, vm.main_realm()?, self.build(vm)?);
        vm.set_global(realm, name, class.into())
    }

    /// Defines the type's own fields and constructors again, since a type that their signatures name has changed.
    fn redescribe(vm: &mut Vm) -> Outcome<()> {
        let Some(class) = vm.host_class(TypeId::of::<T>()) else { return Ok(()) };
        let mut entries = T::members().entries;
        let registered = &vm.state::<Registered>().0;
        entries.retain(|entry| {
            matches!(entry.role, Role::Field | Role::Static)
                && !registered.contains(&(TypeId::of::<T>(), entry.name))
        });
        vm.unlimited(|vm| entries.into_iter().try_for_each(|entry| entry.define(vm, class)))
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
            self.entries.into_iter().try_for_each(|entry| entry.define(vm, class))?;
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

impl Entry {
    fn define(self, vm: &mut Vm, class: Rec<Class>) -> Outcome<()> {
        let write_only = |_: &mut Vm, args: &phiscript_runtime::Args<'_>| {
            fail!(Access, "`{}` can only be assigned", args.native.name)
        };
        let function =
            self.function.unwrap_or_else(|| Function::raw(write_only, |_| Vec::new(), Value::gives));
        let native = match self.role {
            Role::Field | Role::Getter => function.into_getter(vm, self.name)?,
            Role::Method | Role::Static => function.into_native(vm, self.name)?,
        };
        let setter = self.setter.map(|setter| setter.into_native(vm, self.name)).transpose()?;
        vm.define(class, self.name, Member { role: self.role, value: native.into(), setter })
    }
}

impl<T> std::fmt::Debug for TypeBuilder<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TypeBuilder").finish_non_exhaustive()
    }
}
