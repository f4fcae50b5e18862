//! What `#[derive(IntoPhi)]` makes a script's value with. No script runs meanwhile, so the parts need no pins.

use phiscript_runtime::{Error, Outcome, Stop, Vm};

use super::nesting::{Describer, nested};
use super::plain::{Parts, Shape};
use crate::convert::about;
use crate::{IntoPhi, Raw};

/// What the derive implements.
pub trait IntoData {
    /// Gives its parts to `writer`, and says what to make of them.
    fn write(self, writer: &mut Writer<'_>) -> Result<Layout, Error>;

    /// The type that scripts get.
    fn gives(describer: &mut Describer<'_>) -> String;
}

/// What the parts of a struct or of a variant become.
pub enum Layout {
    /// There are none: it is `null`, or the variant's name.
    Nothing,
    /// The one part itself.
    Whole,
    /// A list.
    List,
    /// An object.
    Object,
}

/// Gathers the parts of one value.
pub struct Writer<'v> {
    vm: &'v mut Vm,
    entries: Vec<(Raw, Raw)>,
    variant: Option<&'static str>,
}

impl Writer<'_> {
    /// Says that the parts are those of this variant.
    pub fn variant(&mut self, name: &'static str) {
        self.variant = Some(name);
    }

    /// The one part of a [`Layout::Whole`].
    pub fn whole(&mut self, value: impl IntoPhi) -> Result<(), Error> {
        Ok(self.add(Raw::NULL, value)?)
    }

    /// The next part of a [`Layout::List`].
    pub fn item(&mut self, value: impl IntoPhi) -> Result<(), Error> {
        let index = self.entries.len();
        Ok(self.add(Raw::NULL, value).map_err(|stop| about(stop, || format!("item {index}")))?)
    }

    /// The next part of a [`Layout::Object`].
    pub fn field(&mut self, name: &str, value: impl IntoPhi) -> Result<(), Error> {
        let key = self.vm.name(name)?;
        Ok(self.add(key.into(), value).map_err(|stop| about(stop, || format!("`{name}`")))?)
    }

    fn add(&mut self, key: Raw, value: impl IntoPhi) -> Outcome<()> {
        self.vm.spend(2)?;
        self.entries.push((key, value.into_phi(self.vm)?));
        Ok(())
    }
}

/// See `IntoPhi::into_phi`.
pub fn give(value: impl IntoData, vm: &mut Vm) -> Outcome<Raw> {
    nested(vm, |vm| {
        let mut writer = Writer { vm, entries: Vec::new(), variant: None };
        let layout = value.write(&mut writer).map_err(Stop::from);
        let Writer { vm, entries, variant } = writer;
        let layout = layout.map_err(|stop| match variant {
            Some(variant) => about(stop, || format!("`{variant}`")),
            None => stop,
        })?;
        let content = match layout {
            Layout::Nothing => return variant.map_or(Ok(Raw::NULL), |name| vm.string(name)),
            Layout::Whole => entries.first().map_or(Raw::NULL, |(_, only)| *only),
            Layout::List => Parts { shape: Shape::List, entries }.assemble(vm)?,
            Layout::Object => Parts { shape: Shape::Object, entries }.assemble(vm)?,
        };
        variant.map_or(Ok(content), |name| vm.name(name).and_then(|name| vm.new_data(&[(name, content)])))
    })
}

/// Gives `IntoPhi` to a type that has [`IntoData`].
#[macro_export]
macro_rules! into_data {
    ([$($generics:tt)*] $type:ty, $($bounds:tt)*) => {
        impl $($generics)* $crate::IntoPhi for $type $($bounds)* {
            fn into_phi(self, vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome {
                $crate::coded::implementation::give(self, vm)
            }

            fn gives(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::coded::implementation::describe::<Self>(vm, <Self as $crate::derived::IntoData>::gives)
            }
        }
    };
}
