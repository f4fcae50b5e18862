//! The data that scripts see of a `serde` or `convert` field.
//!
//! A plain copy would lose what scripts write to it. So each list, map and object in the data is a *node*: a host value
//! that knows its field, and keeps its parts in a list or map which no script sees. The nodes of one field are its
//! *document*. A read first brings the document up to date, if the Rust value may have changed. A write, which is in
//! `edits.rs`, makes a new Rust value from the whole document. Both keep the nodes, so scripts can hold on to them.
//!
//! Nothing in this file runs script code.

use std::any::Any;
use std::cell::Cell;

use phiscript_runtime::{Gc, Host, List, Outcome, Plain, Rec, User, Vm, fail};

use super::plain::{Detail, Parts, Shape, deeper, fingerprint};
use crate::Raw;

/// What a node takes outside the heap, besides what any place does.
const NODE_BYTES: usize = 256;

/// What depends on the field's Rust type. `node` is any node of the field.
pub(super) trait Access: Sync {
    fn new_place(&self, vm: &mut Vm, field: Rec<Host>, shape: Shape, is_root: bool) -> Outcome<Rec<Host>>;

    /// Fails unless the field can be borrowed.
    fn check(&self, vm: &mut Vm, node: Rec<Host>, writes: bool, user: User) -> Outcome<()>;

    fn encode(&self, vm: &mut Vm, node: Rec<Host>, user: User) -> Outcome<Raw>;

    /// See `Codec::admit`.
    fn admit(&self, vm: &mut Vm, value: Raw) -> Outcome<Raw>;

    /// Gives the field the value that `data` stands for. `last_check` comes after any script code that this runs.
    fn store(
        &self,
        vm: &mut Vm,
        node: Rec<Host>,
        user: User,
        data: Raw,
        last_check: &dyn Fn() -> Outcome<()>,
    ) -> Outcome<Written>;
}

/// A field's new value, as data.
pub(super) struct Written {
    pub encoded: Raw,
    /// See `Leniency::settle`.
    pub settled: Raw,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    /// It is a part of its field.
    Bound,
    /// A script has taken it out or copied it, and it is that script's own data.
    Loose,
    /// Rust code has taken it out.
    Lost,
}

/// The Rust side of a node.
pub(super) struct State {
    pub shape: Shape,
    pub access: &'static dyn Access,
    pub status: Cell<Status>,
}

/// What a document was last made from.
#[derive(Clone, Copy)]
struct Source {
    version: Option<u32>,
    fingerprint: u64,
}

/// The attachment of a document's field and that of a node are both pairs, whose second item changes.
fn second(pair: Gc<List>) -> Raw {
    pair.get(1).unwrap_or(Raw::NULL)
}

#[derive(Clone, Copy)]
pub(super) struct Document {
    field: Rec<Host>,
    pub access: &'static dyn Access,
    source: Rec<Plain<Cell<Option<Source>>>>,
    /// The source, and the root: a node, or a leaf.
    pair: Gc<List>,
}

impl Document {
    /// That of the field whose place this is.
    pub fn of(vm: &mut Vm, field: Rec<Host>, access: &'static dyn Access) -> Outcome<Document> {
        loop {
            if let Some(document) = Document::attached(field, access) {
                return Ok(document);
            }
            let source = vm.new_plain(Cell::new(None::<Source>), NODE_BYTES)?;
            let pair = vm.new_list(&[source, Raw::NULL])?;
            vm.attach(field, pair.into());
        }
    }

    fn attached(field: Rec<Host>, access: &'static dyn Access) -> Option<Document> {
        let pair = field.attachment()?.as_list()?;
        Some(Document { field, access, source: pair.get(0)?.as_plain()?, pair })
    }

    pub fn root(self) -> Raw {
        second(self.pair)
    }

    /// Whether nothing can have changed the field since the nodes were made.
    pub fn is_current(self) -> bool {
        self.source
            .0
            .get()
            .and_then(|source| source.version)
            .is_some_and(|made| Host::version(self.field) == Some(made))
    }

    /// Brings the nodes up to date with the field, whose encoding this is.
    pub fn follow(self, vm: &mut Vm, encoded: Raw) -> Outcome<()> {
        let fingerprint = fingerprint(vm, encoded, Detail::Everything, 0)?;
        // While the field is as a script left it, the nodes keep that script's order.
        if self.source.0.get().is_none_or(|source| source.fingerprint != fingerprint) {
            self.rebuild(vm, encoded)?;
        }
        self.source.0.set(Some(Source { version: Host::version(self.field), fingerprint }));
        Ok(())
    }

    /// The same after a script's write.
    pub fn accept(self, vm: &mut Vm, written: Written) -> Outcome<()> {
        self.rebuild(vm, written.settled)?;
        let fingerprint = fingerprint(vm, written.encoded, Detail::Everything, 0)?;
        self.source.0.set(Some(Source { version: Host::version(self.field), fingerprint }));
        Ok(())
    }

    fn rebuild(self, vm: &mut Vm, data: Raw) -> Outcome<()> {
        // If a limit ends this half way, the next read starts again.
        self.source.0.set(None);
        let root = self.renew(vm, self.root(), data, Status::Bound, 0)?;
        if let Some(old) = self.field.held_inner(Host::CONTENT).filter(|old| !root.same((*old).into())) {
            vm.end_place(old);
        }
        vm.set_item(self.pair, 1, root);
        Ok(())
    }

    /// A copy of `value` in loose nodes.
    pub fn loosened(self, vm: &mut Vm, value: Raw) -> Outcome<Raw> {
        self.renew(vm, Raw::NULL, value, Status::Loose, 0)
    }

    /// The node that `value` is, if it is one of this document's.
    pub fn node(self, value: Raw) -> Option<Node> {
        Node::of(value).filter(|node| node.document.field == self.field)
    }

    /// What stands for `data` in the place of `old`, which is kept if it is a node of the same shape.
    fn renew(self, vm: &mut Vm, old: Raw, data: Raw, status: Status, depth: usize) -> Outcome<Raw> {
        let Some(mut parts) = Parts::of_encoded(vm, data)? else {
            self.part_with(old, Status::Lost);
            return if status == Status::Bound { self.guarded(data) } else { Ok(data) };
        };
        let fits = |node: &Node| node.state().shape == parts.shape && node.status() == Status::Bound;
        let (kept, below) = (self.node(old).filter(fits), deeper(depth)?);
        let before = kept.map_or(Raw::NULL, Node::content);
        // If Rust code has removed items, there is no telling which.
        let items = before.as_list().filter(|items| items.len() <= parts.entries.len());
        for (index, (key, part)) in parts.entries.iter_mut().enumerate() {
            let old = match before.as_map() {
                Some(map) => vm.map_get(map, *key)?,
                None => items.and_then(|items| items.get(index)),
            };
            *part = self.renew(vm, old.unwrap_or(Raw::NULL), *part, status, below)?;
        }
        let content = parts.collection(vm)?;
        let Some(node) = kept else {
            self.part_with(old, Status::Lost);
            return self.new_node(vm, parts.shape, content, status, depth == 0 && status == Status::Bound);
        };
        match (before.as_map(), content.as_map()) {
            (Some(before), Some(now)) => {
                for (key, part) in before.iter() {
                    if vm.map_get(now, key)?.is_none() {
                        self.part_with(part, Status::Lost);
                    }
                }
            }
            _ if items.is_none() => {
                node.parts().into_iter().for_each(|part| self.part_with(part, Status::Lost))
            }
            _ => {}
        }
        node.set_content(vm, content);
        Ok(node.place.into())
    }

    fn new_node(
        self,
        vm: &mut Vm,
        shape: Shape,
        content: Raw,
        status: Status,
        is_root: bool,
    ) -> Outcome<Raw> {
        vm.spend(16)?;
        let pair = vm.new_list(&[self.field.into(), content])?;
        let place = self.access.new_place(vm, self.field, shape, is_root)?;
        vm.recharge(place, NODE_BYTES)?;
        vm.attach(place, pair.into());
        Node::of(place.into()).into_iter().for_each(|node| node.state().status.set(status));
        Ok(place.into())
    }

    /// A host value that the conversion has made is a copy, so a change to it would not reach the field.
    fn guarded(self, leaf: Raw) -> Outcome<Raw> {
        match leaf.as_host() {
            Some(host) if leaf.is_fresh() && Host::is_frozen(self.field) => host.freeze(),
            Some(host) if leaf.is_fresh() => host.make_read_only(),
            Some(host) if Host::version(host).is_none() && Host::is_frozen(self.field) => {
                fail!(Access, "it is frozen, and converting it would share the lock of a {}", host.class.name)
            }
            _ => {}
        }
        Ok(leaf)
    }

    /// Says that `value`, with all the nodes in it, is no part of the field any more.
    pub fn part_with(self, value: Raw, status: Status) {
        let Some(node) = self.node(value) else { return };
        let mut leaving = vec![node];
        while let Some(node) = leaving.pop() {
            if node.status() == Status::Bound {
                node.state().status.set(status);
                leaving.extend(node.parts().into_iter().filter_map(|part| self.node(part)));
            }
        }
    }

    /// `value` as new plain data, but with other content for the `edited` node.
    pub fn data(self, vm: &mut Vm, value: Raw, edited: Option<(Node, Raw)>, depth: usize) -> Outcome<Raw> {
        let Some(node) = self.node(value) else { return Ok(value) };
        let content =
            edited.filter(|(edited, _)| edited.place == node.place).map_or(node.content(), |it| it.1);
        let (mut parts, below) = (node.parts_in(vm, content)?, deeper(depth)?);
        for (_, part) in &mut parts.entries {
            *part = self.data(vm, *part, edited, below)?;
        }
        parts.data(vm)
    }
}

/// A list, a map or an object in a document.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub place: Rec<Host>,
    pub document: Document,
    /// The field's place, and the content.
    pair: Gc<List>,
}

fn state(place: &Host) -> Option<&State> {
    (&*place.data as &dyn Any).downcast_ref()
}

impl Node {
    pub fn of(value: Raw) -> Option<Node> {
        let place = value.as_host()?;
        let (access, pair) = (state(&place)?.access, place.attachment()?.as_list()?);
        Some(Node { place, document: Document::attached(pair.get(0)?.as_host()?, access)?, pair })
    }

    pub fn state(&self) -> &State {
        state(&self.place).expect("`Node::of` has checked it")
    }

    pub fn status(self) -> Status {
        self.state().status.get()
    }

    /// A list, or else a map, of its parts as they were at the last look.
    pub fn content(self) -> Raw {
        second(self.pair)
    }

    pub fn set_content(self, vm: &mut Vm, content: Raw) {
        vm.set_item(self.pair, 1, content);
    }

    pub fn parts(self) -> Vec<Raw> {
        match (self.content().as_list(), self.content().as_map()) {
            (Some(list), _) => list.iter().collect(),
            (_, map) => map.iter().flat_map(|map| map.iter()).map(|(_, part)| part).collect(),
        }
    }

    /// `content`, which is or is to be this node's, taken apart.
    pub fn parts_in(self, vm: &mut Vm, content: Raw) -> Outcome<Parts> {
        let entries = Parts::of(vm, content)?.map(|parts| parts.entries).unwrap_or_default();
        Ok(Parts { shape: self.state().shape, entries })
    }

    /// Its content, brought up to date.
    pub fn read(self, vm: &mut Vm, user: User) -> Outcome<Raw> {
        if self.status() == Status::Bound && self.document.is_current() {
            return self.document.access.check(vm, self.place, false, user).map(|()| self.content());
        }
        self.read_afresh(vm, user)
    }

    /// The same, even if the field seems unchanged. A `Cell` in it can change unseen.
    pub fn read_afresh(self, vm: &mut Vm, user: User) -> Outcome<Raw> {
        if self.status() == Status::Bound {
            let encoded = self.document.access.encode(vm, self.place, user)?;
            self.document.follow(vm, encoded)?;
        }
        if self.status() == Status::Lost {
            fail!(
                Borrow,
                "this {} is no longer there: what it was a part of has changed",
                self.place.class.name
            );
        }
        Ok(self.content())
    }

    /// All that is in it now, as plain data.
    pub fn snapshot(self, vm: &mut Vm) -> Outcome<Raw> {
        self.read(vm, User::HOST)?;
        self.document.data(vm, self.place.into(), None, 0)
    }
}
