//! The tables of a TOML text while it is read. A later line may add to any of them, so they become objects last.

use std::collections::HashMap;
use std::ops::Range;

use phiscript_runtime::{Gc, Outcome, Stop, Str, Value, Vm};

use crate::formats::builder::Builder;

/// One part of a dotted key.
#[derive(Clone)]
pub struct Key {
    pub name: Gc<Str>,
    pub at: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TableId(usize);

#[derive(Clone, Copy)]
enum Content {
    /// A value that nothing can add to, and TOML's word for its type.
    Finished(Value, &'static str),
    Table(TableId),
    /// The tables of `[[key]]`.
    Array {
        first: TableId,
        last: TableId,
    },
}

/// How a table came to be, which decides what may add to it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// As the `a` of `[a.b]`. It may still get a header.
    Implied,
    /// As the `a` of `a.b = 1`.
    Dotted,
    /// By its own header or braces.
    Defined,
}

struct Table {
    origin: Origin,
    /// Its first and last entries, which are linked in the order of their first mention.
    entries: Option<(usize, usize)>,
    /// The next table of its array.
    next: Option<TableId>,
}

struct Entry {
    key: Key,
    content: Content,
    next: Option<usize>,
}

/// All are kept in flat lists, so that giving up frees them at once.
#[derive(Default)]
pub struct Tables {
    tables: Vec<Table>,
    entries: Vec<Entry>,
    /// Each entry by its table and the address of its name.
    index: HashMap<(TableId, Option<usize>), usize, ahash::RandomState>,
}

impl Tables {
    /// What they take, and what they will while one of the lists grows.
    pub fn owned_bytes(&self) -> usize {
        3 * (self.tables.len() * size_of::<Table>() + self.entries.len() * (size_of::<Entry>() + 40))
    }

    /// The table of the whole text, or one in braces.
    pub fn start(&mut self) -> TableId {
        self.new_table(Origin::Defined)
    }

    fn new_table(&mut self, origin: Origin) -> TableId {
        self.tables.push(Table { origin, entries: None, next: None });
        TableId(self.tables.len() - 1)
    }

    fn find(&self, table: TableId, key: &Key) -> Option<usize> {
        self.index.get(&(table, Value::from(key.name).address())).copied()
    }

    fn add(&mut self, table: TableId, key: &Key, content: Content) {
        let new = self.entries.len();
        self.index.insert((table, Value::from(key.name).address()), new);
        self.entries.push(Entry { key: key.clone(), content, next: None });
        match &mut self.tables[table.0].entries {
            Some((_, last)) => self.entries[std::mem::replace(last, new)].next = Some(new),
            none => *none = Some((new, new)),
        }
    }

    /// The table at `path` below `table`. Those on the way that are missing get this `origin`.
    fn descend(
        &mut self,
        builder: &Builder<'_>,
        mut table: TableId,
        path: &[Key],
        origin: Origin,
    ) -> Outcome<TableId> {
        for key in path {
            table = match self.find(table, key).map(|entry| self.entries[entry].content) {
                None => {
                    let inner = self.new_table(origin);
                    self.add(table, key, Content::Table(inner));
                    inner
                }
                Some(Content::Table(inner)) if origin == Origin::Dotted => {
                    if std::mem::replace(&mut self.tables[inner.0].origin, origin) == Origin::Defined {
                        return Err(duplicate(builder, key));
                    }
                    inner
                }
                Some(Content::Table(inner) | Content::Array { last: inner, .. }) => inner,
                Some(Content::Finished(_, kind)) => {
                    let problem = format!("cannot extend value of type {kind} with a dotted key");
                    return Err(builder.invalid(key.at.clone(), problem));
                }
            };
        }
        Ok(table)
    }

    /// Handles `path = value` in `table`.
    pub fn assign(
        &mut self,
        builder: &Builder<'_>,
        table: TableId,
        path: &[Key],
        (value, kind): (Value, &'static str),
    ) -> Outcome<()> {
        let Some((key, parents)) = path.split_last() else { return Ok(()) };
        let table = self.descend(builder, table, parents, Origin::Dotted)?;
        if !parents.is_empty() && self.tables[table.0].origin == Origin::Defined
            || self.find(table, key).is_some()
        {
            return Err(duplicate(builder, key));
        }
        self.add(table, key, Content::Finished(value, kind));
        Ok(())
    }

    /// Handles `[path]` or `[[path]]`, and gives the table that the next lines fill.
    pub fn header(
        &mut self,
        builder: &Builder<'_>,
        root: TableId,
        path: &[Key],
        is_array: bool,
    ) -> Outcome<TableId> {
        let Some((key, parents)) = path.split_last() else { return Ok(root) };
        let parent = self.descend(builder, root, parents, Origin::Implied)?;
        let Some(entry) = self.find(parent, key) else {
            let new = self.new_table(Origin::Defined);
            self.add(
                parent,
                key,
                if is_array { Content::Array { first: new, last: new } } else { Content::Table(new) },
            );
            return Ok(new);
        };
        match self.entries[entry].content {
            Content::Array { first, last } if is_array => {
                let new = self.new_table(Origin::Defined);
                self.tables[last.0].next = Some(new);
                self.entries[entry].content = Content::Array { first, last: new };
                Ok(new)
            }
            Content::Table(table) if !is_array && self.tables[table.0].origin == Origin::Implied => {
                self.tables[table.0].origin = Origin::Defined;
                self.entries[entry].key = key.clone();
                Ok(table)
            }
            _ => Err(duplicate(builder, key)),
        }
    }

    /// Makes an object of `table`. The bound on nesting bounds the recursion.
    pub fn finish(&self, vm: &mut Vm, builder: &mut Builder<'_>, table: TableId) -> Outcome {
        builder.open(vm, true)?;
        let first = self.tables[table.0].entries.map(|(first, _)| &self.entries[first]);
        for entry in std::iter::successors(first, |entry| entry.next.map(|next| &self.entries[next])) {
            let value = match entry.content {
                Content::Finished(value, _) => value,
                Content::Table(inner) => self.finish(vm, builder, inner)?,
                Content::Array { first, .. } => {
                    builder.open(vm, false)?;
                    for item in std::iter::successors(Some(first), |item| self.tables[item.0].next) {
                        self.finish(vm, builder, item).and_then(|item| builder.value(vm, item))?;
                    }
                    builder.take(vm)?
                }
            };
            vm.require_room(self.owned_bytes() + builder.owned_bytes())?;
            builder.key(entry.key.name, entry.key.at.clone());
            builder.value(vm, value)?;
        }
        builder.take(vm)
    }
}

fn duplicate(builder: &Builder<'_>, key: &Key) -> Stop {
    builder.invalid(key.at.clone(), "duplicate key")
}
