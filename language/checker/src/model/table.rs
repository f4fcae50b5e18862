//! Tables with typed indexes.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Deref, Index, IndexMut};

use ahash::AHashMap;

pub(crate) trait Id: Copy {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

        impl Id for $name {
            fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(ActivationId, CellId, ClosureId, CodeId, CollectionId, EnvironmentId, LayerId, Name, NativeId, ObjectId);

impl CellId {
    /// The cell `offset` after this one, among cells that were allocated together.
    pub fn plus(self, offset: usize) -> CellId {
        CellId(self.0 + offset as u32)
    }
}

pub(crate) struct Table<I, T>(Vec<T>, PhantomData<I>);

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Table(Vec::new(), PhantomData)
    }
}

impl<I: Id, T> Table<I, T> {
    pub fn push(&mut self, item: T) -> I {
        self.0.push(item);
        I::from_index(self.0.len() - 1)
    }

    pub fn next_id(&self) -> I {
        I::from_index(self.0.len())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The ids so far. The table may grow while they are in use.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.0.len()).map(I::from_index)
    }

    /// A table with the same ids, which holds `item` for each.
    pub fn parallel<U: Clone>(&self, item: U) -> Table<I, U> {
        Table(vec![item; self.0.len()], PhantomData)
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A table in which equal items have one id.
pub(crate) struct Interner<I, T> {
    items: Table<I, T>,
    ids: AHashMap<T, I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner { items: Table::default(), ids: AHashMap::new() }
    }
}

impl<I: Id, T: Copy + Eq + Hash> Interner<I, T> {
    pub fn intern(&mut self, item: T) -> I {
        *self.ids.entry(item).or_insert_with(|| self.items.push(item))
    }
}

impl<I, T> Deref for Interner<I, T> {
    type Target = Table<I, T>;

    fn deref(&self) -> &Table<I, T> {
        &self.items
    }
}

/// A reference that is equal only to references to the same place.
pub(crate) struct ByAddress<'a, T>(pub &'a T);

impl<T> Clone for ByAddress<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for ByAddress<'_, T> {}

impl<T> PartialEq for ByAddress<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for ByAddress<'_, T> {}

impl<T> Hash for ByAddress<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// The key of the decoratee. No interned text has this number, so `"@"` stays an ordinary name.
pub(crate) const DECORATEE: Name = Name(u32::MAX);
