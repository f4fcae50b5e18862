//! The walk behind export and printing.

mod position;

use std::collections::HashMap;

use super::{Approximation, Container, Leaf, Mode, Sink, singles};
use crate::data::Known;
use crate::object::{ByAddress, DefKind, Home, Query};
use crate::stop::Question;
use crate::value::Tag;
use crate::{ErrorKind, Gc, List, Map, Outcome, Range, Rec, Stop, Str, Task, Value, View, Vm};

/// Up to this depth a cycle is found by looking at each level; below it, through a table.
const SHALLOW: usize = 16;
/// An approximation counts this much extra fuel for each formula or getter that it reads. Without it, an
/// endless value made of cheap formulas would print millions of them before the fuel ran out.
const ATTEMPT_FUEL: u64 = 3000;

/// A [`Task`] that reports values to a [`Sink`], one after the other.
pub struct Walk<S> {
    sink: S,
    mode: Mode,
    /// The values that have not been started yet, in reverse, so that the next one is popped.
    roots: Vec<Value>,
    levels: Vec<Level>,
    /// The depth of each container on the path that lies below `SHALLOW`.
    deep: HashMap<usize, usize, ByAddress>,
    /// The value that was read and not yet reported.
    next: Option<Item>,
    /// The pin that keeps `next` alive. It is `None` until the first step.
    pin: Option<usize>,
    /// An approximation could not get the present value, and reports `⊥` in its place.
    failed: bool,
    /// The fuel that the run had used when the walk began.
    began_at: u64,
    /// How many formulas and getters have been read. Each costs an approximation `ATTEMPT_FUEL`.
    attempts: u64,
    /// The fuel for the formula that is about to run.
    attempt_fuel: u64,
}

#[derive(Clone, Copy)]
struct Item {
    value: Value,
    /// How many formulas and getters were read on the way to it.
    lazy_depth: usize,
}

/// A container that the walk is inside.
struct Level {
    contents: Contents,
    /// The container's address. Meeting it again further down means a cycle.
    address: usize,
    /// How many parts have been started, or for a map the position of the next.
    position: usize,
    /// The key of the present part.
    key: Option<Value>,
    lazy_depth: usize,
    /// When the walk has used this much fuel, no more formulas are read here or below.
    allowance: u64,
    /// The first of its three pins: the container, its object or present key, and what holds its parts.
    pins: usize,
}

/// Where a container's parts come from. An object comes with the list of its names.
#[derive(Clone, Copy)]
enum Contents {
    List(Gc<List>),
    Range(Rec<Range>),
    Map(Rec<Map>),
    /// The keys and values of a host's map, in turn.
    Entries(Gc<List>),
    Object(Value, Gc<List>),
}

impl Contents {
    fn container(self) -> Container {
        match self {
            Contents::List(_) | Contents::Range(_) => Container::List,
            Contents::Map(_) | Contents::Entries(_) => Container::Map,
            Contents::Object(object, _) => Container::Object(object),
        }
    }
}

impl<S: Sink> Walk<S> {
    /// Give it to [`Vm::drive`].
    pub fn new(values: &[Value], mode: Mode, sink: S) -> Walk<S> {
        let (roots, levels, deep) = (values.iter().rev().copied().collect(), Vec::new(), HashMap::default());
        Walk {
            sink,
            mode,
            roots,
            levels,
            deep,
            next: None,
            pin: None,
            failed: false,
            began_at: 0,
            attempts: 0,
            attempt_fuel: 0,
        }
    }

    fn approximation(&self) -> Option<Approximation> {
        match self.mode {
            Mode::Approximate(approximation) | Mode::ExportApproximately(approximation) => {
                Some(approximation)
            }
            Mode::Export | Mode::Show => None,
        }
    }

    fn exports(&self) -> bool {
        matches!(self.mode, Mode::Export | Mode::ExportApproximately(_))
    }

    fn allowance(&self) -> u64 {
        let total = self.approximation().map_or(u64::MAX, |limits| limits.total_fuel);
        self.levels.last().map_or(total, |level| level.allowance)
    }

    #[inline(always)]
    fn fuel_left(&self, vm: &Vm) -> u64 {
        self.allowance().saturating_sub(vm.fuel_used() - self.began_at + self.attempts * ATTEMPT_FUEL)
    }

    /// The allowance of a container that is being opened. One that came from a formula may be endless, so an
    /// eighth of the remaining fuel is kept back for the attributes that come after it.
    fn allowance_below(&self, vm: &Vm, lazy_depth: usize) -> u64 {
        let is_lazy = self.levels.last().is_some_and(|level| lazy_depth > level.lazy_depth);
        let allowance = self.allowance();
        if is_lazy && allowance < u64::MAX { allowance - self.fuel_left(vm) / 8 } else { allowance }
    }

    /// Reports the value that was read last, or else reads the next. Gives `false` when the walk is over.
    fn advance(&mut self, vm: &mut Vm, pin: usize) -> Outcome<bool> {
        if let Some(item) = self.next {
            let item =
                if std::mem::take(&mut self.failed) { Item { value: Value::ABSENT, ..item } } else { item };
            self.report(vm, item)?;
            self.next = None;
            return Ok(true);
        }
        let Some(level) = self.levels.last_mut() else {
            self.next = self.roots.pop().map(|value| Item { value, lazy_depth: 0 });
            return Ok(self.next.is_some());
        };
        let (lazy_depth, index) = (level.lazy_depth, level.position);
        let value = match level.contents {
            Contents::List(list) => list.get(index),
            Contents::Range(range) => range.get(index as u64).map(Value::from),
            Contents::Map(map) => {
                let entry = map.next(index);
                vm.spend(usize::from(entry.is_some()))?;
                entry.map(|(after, key, value)| {
                    (level.position, level.key) = (after - 1, Some(key));
                    vm.set_pin(level.pins + 1, key);
                    value
                })
            }
            Contents::Entries(entries) => {
                level.key = entries.get(2 * index);
                entries.get(2 * index + 1)
            }
            Contents::Object(object, names) => match names.get(index).and_then(Value::as_str) {
                Some(name) => {
                    level.key = Some(name.into());
                    self.next = self.read(vm, object, name, lazy_depth)?;
                    return self.started_part(vm, pin);
                }
                None => None,
            },
        };
        self.next = value.map(|value| Item { value, lazy_depth });
        if self.next.is_some() { self.started_part(vm, pin) } else { self.close(vm) }
    }

    fn started_part(&mut self, vm: &mut Vm, pin: usize) -> Outcome<bool> {
        if let Some(level) = self.levels.last_mut() {
            level.position += 1;
        }
        vm.set_pin(pin, self.next.map_or(Value::NULL, |item| item.value));
        Ok(true)
    }

    /// `None` for an attribute that is left out. `Value::ABSENT` stands for `⊥`.
    #[inline(always)]
    fn read(
        &mut self,
        vm: &mut Vm,
        object: Value,
        name: Gc<Str>,
        lazy_depth: usize,
    ) -> Outcome<Option<Item>> {
        let bottom = Some(Item { value: Value::ABSENT, lazy_depth });
        if std::mem::take(&mut self.failed) {
            return Ok(bottom);
        }
        let question = Question::about(object, name);
        if let Some(value) = vm.answer_to(question) {
            return self.attribute(vm, name, Item { value, lazy_depth }, true);
        }
        let Some(found) = vm.find(object, Query::read(name))? else { return Ok(None) };
        let is_lazy = match found.home {
            Home::Def { holder, def, .. } => {
                def.kind != DefKind::Value || holder.slots()[def.slot as usize].get().tag() == Tag::Thunk
            }
            Home::Member(_) | Home::Dynamic(..) => true,
        };
        if is_lazy && self.fuel_left(vm) == 0 {
            return Ok(bottom);
        }
        let value = match found.home {
            Home::Def { .. } => vm.read_state(&found, question)?,
            _ => singles::shortened_if(self.exports(), || vm.read_state(&found, question))?,
        };
        self.attribute(vm, name, Item { value, lazy_depth }, is_lazy)
    }

    /// What to report of an attribute that has been read.
    fn attribute(
        &mut self,
        vm: &mut Vm,
        name: Gc<Str>,
        Item { value, lazy_depth }: Item,
        is_lazy: bool,
    ) -> Outcome<Option<Item>> {
        self.attempts += u64::from(is_lazy);
        let is_code = self.exports() && (value.is_function() || value.as_class().is_some());
        if is_code {
            self.sink.left_out(vm, name.as_str(), value)?;
        }
        let is_left_out = is_code || value.tag() == Tag::Skipped;
        Ok((!is_left_out).then_some(Item { value, lazy_depth: lazy_depth + usize::from(is_lazy) }))
    }

    fn report(&mut self, vm: &mut Vm, Item { value, lazy_depth }: Item) -> Outcome<()> {
        let contents = match self.classify(vm, value)? {
            Ok(contents) => contents,
            Err(leaf) if value.as_host().is_some() => {
                return self.leaf(vm, leaf).map(|()| self.sink.leaf_was_host_value(value));
            }
            Err(leaf) => return self.leaf(vm, leaf),
        };
        let (address, depth) = (value.address().unwrap_or(0), self.levels.len());
        let shallow = self.levels.iter().take(SHALLOW).position(|level| level.address == address);
        if let Some(ancestor) = shallow.or_else(|| self.deep.get(&address).copied()) {
            return self.leaf(vm, Leaf::Back(depth - ancestor));
        }
        if self.approximation().is_some_and(|limits| depth >= limits.depth || lazy_depth > limits.lazy_depth)
        {
            return self.leaf(vm, Leaf::Bottom);
        }
        if depth >= vm.meter.limits.depth {
            return Err(vm.meter.too_deep("values"));
        }
        self.send(vm, |sink, vm| sink.open(vm, contents.container()))?;
        let pins = vm.pin(value)?;
        vm.pin(if let Contents::Object(object, _) = contents { object } else { Value::NULL })?;
        vm.pin(match contents {
            Contents::List(list) | Contents::Entries(list) | Contents::Object(_, list) => list.into(),
            Contents::Range(range) => range.into(),
            Contents::Map(map) => map.into(),
        })?;
        if depth >= SHALLOW {
            self.deep.insert(address, depth);
        }
        let allowance = self.allowance_below(vm, lazy_depth);
        self.levels.push(Level { contents, address, position: 0, key: None, lazy_depth, allowance, pins });
        Ok(())
    }

    fn classify(&mut self, vm: &mut Vm, value: Value) -> Outcome<Result<Contents, Leaf>> {
        match value.tag() {
            Tag::Absent => return Ok(Err(Leaf::Bottom)),
            Tag::Void => return Ok(Err(Leaf::Void)),
            Tag::Null | Tag::Bool | Tag::Int | Tag::Float | Tag::Str | Tag::Bytes => {
                return Ok(Err(Leaf::Value(value)));
            }
            _ => {}
        }
        if S::KEEPS_HOST_VALUES && value.as_host().is_some() {
            return Ok(Err(Leaf::Value(value)));
        }
        if self.exports() && value.is_object() && self.has_void_decoratee(vm, value)? {
            return Ok(Err(Leaf::Void));
        }
        if !self.exports()
            && vm.unwrap(value)?.as_host().is_some()
            && let Some(text) = vm.call_operator(value, Known::ToString, &[])?
        {
            return Ok(Err(Leaf::Text(text)));
        }
        if let Some(most) = self.sink.most_items()
            && let Some(start) = vm.start_of_hosts_list(value, most)?
        {
            return Ok(Ok(Contents::List(start)));
        }
        let inner = match singles::shortened_if(self.exports(), || vm.plain(value)) {
            Err(stop) if stop.as_error().is_some_and(|error| error.kind() == ErrorKind::Type) => {
                let entries = vm.entries_by_text(value, self.exports());
                let entries =
                    entries.map_err(|stop| if self.exports() { self.placed(vm, stop) } else { stop })?;
                return entries.map(|entries| Ok(Contents::Entries(entries))).ok_or(stop);
            }
            inner => inner?,
        };
        Ok(match inner.view() {
            View::List(list) => Ok(Contents::List(list)),
            View::Map(map) if map.is_also_object && map.is_empty() && value.is_object() => {
                Ok(Contents::Object(value, vm.listing(value)?))
            }
            View::Map(map) => Ok(Contents::Map(map)),
            View::Range(range) if self.exports() => Ok(Contents::Range(range)),
            View::Object => Ok(Contents::Object(inner, vm.listing(inner)?)),
            View::Host(host) => {
                let names = vm.listing(value)?;
                let opaque = (self.exports() && names.is_empty()).then(|| vm.export_of_opaque(value, host));
                match opaque.transpose()? {
                    Some(Some(leaf)) => Err(Leaf::Value(leaf)),
                    // Its `to_string` may have run, and the collector with it.
                    Some(None) => Ok(Contents::Object(value, vm.new_list(&[])?)),
                    None => Ok(Contents::Object(value, names)),
                }
            }
            _ => Err(Leaf::Value(inner)),
        })
    }

    /// Whether the chain of decorators ends in an unfilled `@`. On the way it runs the assertions of each
    /// object in the chain, as an export must.
    fn has_void_decoratee(&mut self, vm: &mut Vm, value: Value) -> Outcome<bool> {
        let Some(object) = value.as_any_object() else { return Ok(false) };
        if vm.settled(object)?.decoratee.is_none() {
            return self.verify(vm, value).map(|()| false);
        }
        let links = vm.links(value)?;
        links.iter().try_for_each(|link| self.verify(vm, *link))?;
        let last = links.last().and_then(|link| link.as_any_object());
        Ok(last.is_some_and(|last| last.shape().decoratee.is_some_and(|def| last.is_unfilled(&def))))
    }

    /// Runs the assertions of one object of a chain. If the object has an unfilled void, the export will
    /// fail there with the void's path, which tells more than an assertion that trips over that void.
    fn verify(&mut self, vm: &mut Vm, link: Value) -> Outcome<()> {
        let Some(object) = link.as_any_object().filter(|object| object.shape().has_assertions) else {
            return Ok(());
        };
        let shape = object.shape();
        let fails_anyway = Some(link.address()) == self.next.map(|item| item.value.address())
            && shape.attrs.iter().any(|attr| !attr.hidden && object.is_unfilled(shape.winner(attr)));
        vm.verify(object, !fails_anyway)
    }

    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        let refusal = match leaf {
            _ if !self.exports() => None,
            Leaf::Value(value) if S::KEEPS_HOST_VALUES && value.as_host().is_some() => None,
            Leaf::Void => Some((ErrorKind::Void, "it has an unfilled void".to_owned())),
            Leaf::Back(_) => Some((ErrorKind::Cycle, "it contains itself, in a cycle".to_owned())),
            Leaf::Value(value) if value.as_host().is_some() => {
                Some((ErrorKind::Data, format!("{} has no fields and no text", value.type_name())))
            }
            Leaf::Value(value) if value.as_bytes().is_some() => S::FORMAT_WITHOUT_BYTES.map(|format| {
                let cure = "write them with `base64_encode()`, `hex_encode()` or `to_list()`";
                (ErrorKind::Data, format!("{format} cannot hold Bytes; {cure}"))
            }),
            Leaf::Value(value) if !value.is_scalar() => {
                Some((ErrorKind::Data, format!("{} is not data", value.type_name())))
            }
            _ => None,
        };
        match refusal {
            None => self.send(vm, |sink, vm| sink.leaf(vm, leaf)),
            Some(_) if self.approximation().is_some() => {
                self.send(vm, |sink, vm| sink.leaf(vm, Leaf::Bottom))
            }
            Some((ErrorKind::Void, _)) if self.next.is_some_and(|item| !item.value.is_ready()) => {
                Err(self.placed(vm, Stop::error(ErrorKind::Void, "it is an unfilled void")))
            }
            Some((kind, message)) => Err(self.placed(vm, Stop::error(kind, message))),
        }
    }

    /// Sends the present key, if there is one, and then a piece.
    fn send(&mut self, vm: &mut Vm, piece: impl FnOnce(&mut S, &mut Vm) -> Outcome<()>) -> Outcome<()> {
        let key = self.levels.last().and_then(|level| level.key);
        let sent = key.map_or(Ok(()), |key| self.sink.key(vm, key)).and_then(|()| piece(&mut self.sink, vm));
        sent.map_err(|stop| self.placed(vm, stop))?;
        vm.spend(8)?;
        vm.require_room(self.owned_bytes())
    }

    fn close(&mut self, vm: &mut Vm) -> Outcome<bool> {
        let Some(level) = self.levels.pop() else { return Ok(true) };
        if self.levels.len() >= SHALLOW {
            self.deep.remove(&level.address);
        }
        vm.unpin_to(level.pins);
        self.sink.close(vm, level.contents.container()).map_err(|stop| self.placed(vm, stop))?;
        Ok(true)
    }
}

impl<S: Sink> Task for Walk<S> {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let pin = match self.pin {
            Some(pin) => pin,
            None => {
                self.roots.iter().try_for_each(|root| vm.pin(*root).map(drop))?;
                self.began_at = vm.fuel_used();
                *self.pin.insert(vm.pin(Value::NULL)?)
            }
        };
        loop {
            vm.end_turn_if_due()?;
            match self.advance(vm, pin) {
                Ok(true) if !self.sink.is_full() => {}
                Ok(_) => return self.sink.finish(vm),
                Err(stop) => {
                    self.attempt_fuel = (self.fuel_left(vm) / 2).max(ATTEMPT_FUEL);
                    let is_forgiven = self.approximation().is_some() && !self.failed;
                    match stop.as_error().filter(|error| is_forgiven && !error.kind().is_limit()) {
                        // The piece is tried once more as `⊥`; if the sink refuses that, the walk fails.
                        Some(_) => {
                            self.failed = true;
                            self.advance(vm, pin)?;
                        }
                        None => return Err(stop),
                    }
                }
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.sink.owned_bytes() + self.levels.capacity() * size_of::<Level>() + self.deep.capacity() * 24
    }

    fn attempt_fuel(&self) -> Option<u64> {
        self.approximation().map(|limits| limits.fuel.min(self.attempt_fuel))
    }

    fn give_up(&mut self) {
        self.failed = true;
    }
}
