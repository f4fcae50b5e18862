//! `Bytes`: the Rust side of a script's bytes.

use std::borrow::Borrow;
use std::fmt;
use std::ops::{Deref, DerefMut};

use phiscript_runtime::{Outcome, Vm};

use crate::convert::collections::make_room;
use crate::convert::{expect, in_one_step};
use crate::holds::Holds;
use crate::stored::{Locate, Weight};
use crate::{FromPhi, IntoPhi, Raw, Stored};

/// A `Vec<u8>` that scripts see as `Bytes`, which takes one byte of their memory for each byte. A plain `Vec<u8>` is a
/// `List` to them, and takes sixteen.
///
/// It can be an argument, a result or a field, and a part of a serde type. Like a `String`, it is copied each time that
/// it goes to a script or comes from one, and so at each read of a field.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bytes(Vec<u8>);

impl Bytes {
    /// No bytes.
    pub const fn new() -> Bytes {
        Bytes(Vec::new())
    }

    /// The bytes, without copying them.
    pub fn into_vec(self) -> Vec<u8> {
        self.0
    }
}

/// As scripts print it: `b"a\xff"`.
impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&phiscript_syntax::quote_bytes(self))
    }
}

impl Deref for Bytes {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Borrow<[u8]> for Bytes {
    fn borrow(&self) -> &[u8] {
        self
    }
}

macro_rules! from {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> From<$type> for Bytes {
            fn from(bytes: $type) -> Bytes {
                Bytes(bytes.into())
            }
        }
    )*};
}

from! {
    [] Vec<u8>;
    [] Box<[u8]>;
    [] &[u8];
    [const N: usize] [u8; N];
    [const N: usize] &[u8; N];
    [] String;
    [] &str;
}

impl From<Bytes> for Vec<u8> {
    fn from(bytes: Bytes) -> Vec<u8> {
        bytes.0
    }
}

impl FromIterator<u8> for Bytes {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Bytes {
        Bytes(bytes.into_iter().collect())
    }
}

impl IntoIterator for Bytes {
    type Item = u8;
    type IntoIter = std::vec::IntoIter<u8>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Bytes {
    type Item = &'a u8;
    type IntoIter = std::slice::Iter<'a, u8>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// The type in a signature. If the host has a type of its own called `Bytes`, the checker takes the name for that one.
fn type_name(vm: &mut Vm) -> String {
    if vm.host_classes().iter().any(|class| class.name == "Bytes") { "Any" } else { "Bytes" }.into()
}

macro_rules! into_phi {
    ($($type:ty),*) => {$(
        impl IntoPhi for $type {
            const HAS_PARTS: bool = false;

            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                vm.bytes(&self.0)
            }

            fn gives(vm: &mut Vm) -> String {
                type_name(vm)
            }
        }
    )*};
}

into_phi!(Bytes, &Bytes);

impl FromPhi for Bytes {
    in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Bytes> {
        let bytes = expect(vm, value, "Bytes", Raw::as_bytes)?;
        vm.spend_on_bytes(bytes.as_slice().len())?;
        make_room(vm, bytes.as_slice().len())?;
        Ok(bytes.as_slice().into())
    }

    fn accepts(vm: &mut Vm) -> String {
        type_name(vm)
    }
}

impl Holds for Bytes {}

impl Stored for Bytes {
    const HAS_PLACES: bool = false;

    in_one_step!();

    fn describe(vm: &mut Vm) -> String {
        type_name(vm)
    }

    fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
        vm.bytes(self)
    }

    fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        vm.bytes(self)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        vm.bytes(&self)
    }

    fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Bytes> {
        Bytes::from_phi(vm, value)
    }

    fn is_send() -> bool {
        true
    }

    fn weigh(&self, total: &mut Weight) {
        self.0.weigh(total);
    }
}
