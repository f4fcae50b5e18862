//! The family's methods that return a `&mut` or an iterator.

use std::collections::{BTreeMap, LinkedList};

use super::family::{Item, Pos, World};

#[phiscript::methods]
impl Item {
    pub fn pos_mut(&mut self) -> &mut Pos {
        &mut self.pos
    }

    pub fn tags_mut(&mut self) -> &mut Vec<i64> {
        &mut self.tags
    }

    pub fn itself(&mut self) -> &mut Self {
        self
    }
}

/// Scripts see none of its fields.
#[derive(phiscript::Host)]
pub struct Pool {
    by_key: BTreeMap<i64, Pos>,
    /// Phi cannot look into this.
    linked: LinkedList<Pos>,
}

impl Pool {
    pub fn new() -> Pool {
        Pool { by_key: BTreeMap::new(), linked: [1, 2].map(Pos::new).into() }
    }
}

#[phiscript::methods]
impl World {
    pub fn items_at(&mut self, index: usize) -> Result<&mut Item, &'static str> {
        self.items.get_mut(index).ok_or("no such item")
    }

    pub fn queue_at(&mut self, index: usize) -> Result<&mut Item, &'static str> {
        self.queue.get_mut(index).ok_or("no such item")
    }

    pub fn by_name_at(&mut self, name: &str) -> Result<&mut Item, &'static str> {
        self.by_name.get_mut(name).ok_or("no such item")
    }

    pub fn keyed(&mut self, key: i64) -> &mut Pos {
        self.pool.by_key.entry(key).or_insert(Pos::new(key))
    }

    pub fn linked(&mut self, index: usize) -> Option<&mut Pos> {
        self.pool.linked.iter_mut().nth(index)
    }

    #[phi(lookup)]
    pub fn looked_up(&mut self, index: usize) -> Option<&mut Pos> {
        self.linked(index)
    }

    pub fn pooled(&self) -> impl Iterator<Item = i64> {
        self.pool.by_key.values().chain(&self.pool.linked).map(|pos| pos.x)
    }

    pub fn pooled_lazily(&self) -> impl Iterator<Item = i64> + use<> {
        self.pooled().collect::<Vec<_>>().into_iter()
    }
}
