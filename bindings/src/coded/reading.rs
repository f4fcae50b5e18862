//! What `#[derive(FromPhi)]` reads a script's value with.

use std::any::type_name;
use std::marker::PhantomData;

use phiscript_runtime::{Error, Outcome, Vm, fail};
use phiscript_syntax::nearest;

use super::nesting::{Describer, nested};
use crate::convert::collections::{copying, key_text, list, make_room, member, part};
use crate::convert::{about, mismatch, plain};
use crate::{FromPhi, Raw, Serde};

/// What the derive implements.
pub trait FromData: Sized + 'static {
    /// See `FromPhi::OPTIONAL`.
    const OPTIONAL: bool = false;

    /// All of the conversion that can fail.
    fn read<'r>(reader: &mut Reader<'_, 'r>) -> Result<Pending<'r, Self>, Error>;

    /// The type that scripts must give.
    fn accepts(describer: &mut Describer<'_>) -> String;
}

/// A conversion that cannot fail any more. It may have reserved values in the engine, so `'r` keeps it inside the
/// [`FromData::read`] that made it.
pub struct Pending<'r, T>(Box<dyn FnOnce(&mut Committer<'_, 'r>) -> T + 'r>);

/// Finishes a [`Pending`] conversion.
pub struct Committer<'v, 'r>(&'v mut Vm, Brand<'r>);

/// A lifetime that is neither lengthened nor shortened.
type Brand<'r> = PhantomData<fn(&'r ()) -> &'r ()>;

impl<'r, T> Pending<'r, T> {
    /// One that `finish` finishes.
    pub fn new(finish: impl FnOnce(&mut Committer<'_, 'r>) -> T + 'r) -> Self {
        Pending(Box::new(finish))
    }

    /// Moves out of the engine what has to be moved.
    pub fn commit(self, committer: &mut Committer<'_, 'r>) -> T {
        (self.0)(committer)
    }
}

fn pending<'r, T: FromPhi + 'static>(reserved: T::Reserved) -> Pending<'r, T> {
    Pending::new(|committer| T::commit(committer.0, reserved))
}

/// A script's value, which is pinned. The `PhantomData` that its methods take says which type to make.
pub struct Reader<'v, 'r> {
    vm: &'v mut Vm,
    value: Raw,
    /// The variant whose content `value` is.
    variant: Option<&'static str>,
    brand: Brand<'r>,
}

impl<'r> Reader<'_, 'r> {
    /// The value itself.
    pub fn whole<T: FromPhi + 'static>(&mut self, _: PhantomData<T>) -> Result<Pending<'r, T>, Error> {
        Ok(pending(part(self.vm, self.value, T::reserve)?))
    }

    /// The value as a `T`, and then as a `U`. `T` is `Clone`, so making it has moved nothing if the second step fails.
    pub fn tried<T, U>(&mut self) -> Result<Pending<'r, U>, Error>
    where
        T: FromPhi + Clone,
        U: TryFrom<T, Error: std::fmt::Display> + 'static,
    {
        match U::try_from(part(self.vm, self.value, T::from_phi)?) {
            Ok(made) => Ok(Pending::new(|_| made)),
            Err(error) => Err(Error::new(phiscript_runtime::ErrorKind::Data, error.to_string())),
        }
    }

    /// Fails unless the value is `null`.
    pub fn expect_null(&mut self) -> Result<(), Error> {
        if self.value.is_null() { Ok(()) } else { Err(mismatch("null", self.value).into()) }
    }

    /// Fails unless the value is a list of `len` items.
    pub fn expect_list(&mut self, len: usize) -> Result<(), Error> {
        let list = list(self.vm, self.value)?;
        self.value = list.into();
        let check = || match list.len() {
            found if found == len => Ok(()),
            found => fail!(Type, "expected {len} items, found {found}"),
        };
        Ok(check()?)
    }

    /// One of those.
    pub fn item<T: FromPhi + 'static>(
        &mut self,
        _: PhantomData<T>,
        index: usize,
        len: usize,
    ) -> Result<Pending<'r, T>, Error> {
        let list = list(self.vm, self.value)?;
        Ok(pending(member(self.vm, list, (index, len), T::reserve)?))
    }

    /// Fails unless the value has attributes of its own. A list's `len` is not one.
    pub fn expect_object(&mut self) -> Result<(), Error> {
        match plain(self.vm, self.value)? {
            inner if inner.is_object() || inner.as_host().is_some() => Ok(()),
            _ => Err(mismatch("an object", self.value).into()),
        }
    }

    /// The attribute `name`. Only an `Option` can do without it.
    pub fn field<T: FromPhi + 'static>(
        &mut self,
        _: PhantomData<T>,
        name: &str,
    ) -> Result<Pending<'r, T>, Error> {
        let found = self.attribute(name)?.or(is_optional::<T>().then_some(Raw::NULL));
        let value = found.map_or_else(|| self.missing(name), Ok)?;
        self.converted(name, value)
    }

    /// The attribute `name`, if it is there.
    pub fn field_if_any<T: FromPhi + 'static>(
        &mut self,
        _: PhantomData<T>,
        name: &str,
    ) -> Result<Option<Pending<'r, T>>, Error> {
        match self.attribute(name)? {
            // A conditional attribute that took no branch reads as `null`.
            Some(value) if value.is_null() && !self.keys()?.iter().any(|key| key == name) => Ok(None),
            found => found.map(|value| self.converted(name, value)).transpose(),
        }
    }

    /// The index of the variant that the value is. Each comes with whether it holds data. From now on the value is
    /// that data.
    pub fn variant(&mut self, variants: &[(&'static str, bool)]) -> Result<usize, Error> {
        Ok(self.enter_variant(variants)?)
    }

    fn enter_variant(&mut self, variants: &[(&'static str, bool)]) -> Outcome<usize> {
        const WANTED: &str = "a variant's name, or an object with that one attribute";
        let inner = plain(self.vm, self.value)?;
        let name = match inner.as_str() {
            Some(name) => name.as_str().to_owned(),
            None if inner.is_object() => match <[String; 1]>::try_from(self.keys()?) {
                Ok([name]) => name,
                Err(names) => fail!(Type, "expected {WANTED}, found {} attributes", names.len()),
            },
            None => return Err(mismatch(WANTED, self.value)),
        };
        let Some(index) = variants.iter().position(|(known, _)| *known == name) else {
            let known: Vec<_> = variants.iter().map(|(known, _)| *known).collect();
            let name = key_text(self.vm.string(&name)?);
            fail!(Type, "unknown variant {name}: expected one of `{}`", known.join("`, `"))
        };
        let (name, holds_data) = variants[index];
        self.value = match (inner.is_object(), holds_data) {
            (true, _) => self.attribute(name)?.unwrap_or(Raw::NULL),
            (false, true) => fail!(Type, "the variant `{name}` holds data: write `{{ {name}: … }}`"),
            (false, false) => Raw::NULL,
        };
        self.variant = Some(name);
        self.vm.pin(self.value).map(|_| index)
    }

    fn attribute(&mut self, name: &str) -> Outcome<Option<Raw>> {
        let (object, name) = (self.value, self.vm.name(name)?);
        self.vm.pin(name.into())?;
        let found = self.vm.complete(|vm| vm.get_optional(object, name))?;
        found.map(|value| self.vm.pin(value).map(|_| value)).transpose()
    }

    fn keys(&mut self) -> Outcome<Vec<String>> {
        let object = self.value;
        let keys = self.vm.complete(|vm| vm.keys(object))?;
        Vec::from_phi(self.vm, keys)
    }

    fn converted<T: FromPhi + 'static>(&mut self, name: &str, value: Raw) -> Result<Pending<'r, T>, Error> {
        Ok(pending(part(self.vm, value, T::reserve).map_err(|stop| about(stop, || format!("`{name}`")))?))
    }

    #[cold]
    fn missing(&mut self, name: &str) -> Outcome<Raw> {
        let known = self.vm.attribute_names(self.value, 500);
        match nearest(name, known.iter().map(String::as_str)) {
            Some(near) => fail!(Missing, "missing attribute `{name}`; is `{near}` a typo?"),
            None => fail!(Missing, "missing attribute `{name}`"),
        }
    }
}

/// Serde tells nothing about a type without a value of it, so for a `Serde<Option<_>>` this goes by the name.
fn is_optional<T: FromPhi>() -> bool {
    T::OPTIONAL
        || type_name::<Serde<Option<()>>>()
            .strip_suffix("()>>")
            .is_some_and(|start| type_name::<T>().starts_with(start))
}

/// See `FromPhi::reserve`.
pub fn reserve<T: FromData>(vm: &mut Vm, value: Raw) -> Outcome<Pending<'static, T>> {
    vm.pin(value)?;
    nested(vm, |vm| {
        copying(vm, |vm| {
            make_room(vm, size_of::<T>())?;
            let mut reader = Reader { vm, value, variant: None, brand: PhantomData };
            T::read(&mut reader).map_err(|error| match reader.variant {
                Some(variant) => about(error.into(), || format!("`{variant}`")),
                None => error.into(),
            })
        })
    })
}

/// See `FromPhi::commit`.
pub fn commit<T>(vm: &mut Vm, pending: Pending<'static, T>) -> T {
    pending.commit(&mut Committer(vm, PhantomData))
}

/// Gives `FromPhi` to a type that has [`FromData`].
#[macro_export]
macro_rules! from_data {
    ([$($generics:tt)*] $type:ty, $($bounds:tt)*) => {
        impl $($generics)* $crate::FromPhi for $type $($bounds)* {
            const OPTIONAL: bool = <Self as $crate::derived::FromData>::OPTIONAL;

            type Reserved = $crate::derived::Pending<'static, Self>;

            fn reserve(vm: &mut $crate::implementation::Vm, value: $crate::Raw) -> $crate::implementation::Outcome<$crate::derived::Pending<'static, Self>> {
                $crate::coded::implementation::reserve(vm, value)
            }

            fn commit(vm: &mut $crate::implementation::Vm, pending: $crate::derived::Pending<'static, Self>) -> Self {
                $crate::coded::implementation::commit(vm, pending)
            }

            fn accepts(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::coded::implementation::describe::<Self>(vm, <Self as $crate::derived::FromData>::accepts)
            }
        }
    };
}
