//! How the derive finds the wrapper for a field's type, one layer at a time. It asks the compiler and not the type's
//! spelling, so it sees through aliases and leaves alone another crate's type that is also called `Vec`.
#![allow(missing_docs, reason = "only the derive uses it")]

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use indexmap::IndexMap;
use phiscript_runtime::External;

use super::seen::Mirror;
use super::transparent::Seen;
use super::wrappers::Known;
use crate::Stored;
use crate::derived::Probe;

/// A type that `external` sees through. A part that it lacks is `()`.
pub trait Layer {
    type Key;
    type Content;
}

/// The wrapper of a [`Layer`] whose parts have the wrappers `K` and `E`. For [`NoLayer`] it is `Leaf`.
pub trait Around<Leaf, K, E> {
    type Wrapper;
}

pub struct NoLayer;

impl<Leaf, K, E> Around<Leaf, K, E> for NoLayer {
    type Wrapper = Leaf;
}

pub fn around<L: Around<Leaf, K, E>, Leaf, K, E>(
    _: Probe<L>,
    _: PhantomData<Leaf>,
    _: PhantomData<K>,
    _: PhantomData<E>,
) -> PhantomData<L::Wrapper> {
    PhantomData
}

macro_rules! layers {
    ($([$($generics:tt)*] $type:ty: $key:ty, $content:ty => $mirror:ty;)*) => {$(
        impl<$($generics)*> Layer for $type {
            type Key = $key;
            type Content = $content;
        }

        impl<Leaf, K, E, $($generics)*> Around<Leaf, K, E> for $type
        where
            $mirror: Mirror,
        {
            type Wrapper = Seen<$mirror>;
        }
    )*};
}

layers! {
    [T] Option<T>: (), T => Option<E>;
    [T] Box<T>: (), T => Box<E>;
    [T] Vec<T>: (), T => Vec<E>;
    [T] VecDeque<T>: (), T => VecDeque<E>;
    [T, const N: usize] [T; N]: (), T => [E; N];
    [Q: Clone + Ord + Hash] BTreeSet<Q>: Q, () => BTreeSet<K>;
    [Q: Clone + Ord + Hash, T] BTreeMap<Q, T>: Q, T => BTreeMap<K, E>;
    [Q: Clone + Eq + Hash, S: BuildHasher + Default] HashSet<Q, S>: Q, () => HashSet<K, S>;
    [Q: Clone + Eq + Hash, T, S: BuildHasher + Default] HashMap<Q, T, S>: Q, T => HashMap<K, E, S>;
    [Q: Clone + Eq + Hash, T, S: BuildHasher + Default] IndexMap<Q, T, S>: Q, T => IndexMap<K, E, S>;
}

pub trait HasLayer<T: Layer> {
    /// The layer, its key and its content.
    fn layer(&self) -> (Probe<T>, Probe<T::Key>, Probe<T::Content>) {
        (Probe(PhantomData), Probe(PhantomData), Probe(PhantomData))
    }
}

pub trait HasLeaf<T: Stored + Send> {
    /// The wrapper of a part that is not seen through.
    fn leaf(&self) -> PhantomData<Seen<Known<T>>> {
        PhantomData
    }
}

/// What [`HasLayer`] and [`HasLeaf`] fall back on. See [`Probe`].
pub trait LacksLayer<T> {
    fn layer(&self) -> (Probe<NoLayer>, Probe<()>, Probe<()>) {
        (Probe(PhantomData), Probe(PhantomData), Probe(PhantomData))
    }

    fn leaf(&self) -> PhantomData<External<T>> {
        PhantomData
    }
}

impl<T: Layer> HasLayer<T> for Probe<T> {}

impl<T: Stored + Send> HasLeaf<T> for Probe<T> {}

impl<T: Any> LacksLayer<T> for &Probe<T> {}
