//! `==`, and whether a value fits an arm of a `match`.

use std::collections::HashSet;

use super::quick_equal::SHORT;
use crate::data::{Known, compare_numbers};
use crate::object::{ByAddress, DefKind, Query};
use crate::stop::Question;
use crate::{Gc, List, Map, Outcome, Rec, Str, Task, Value, View, Vm};

/// Pairs are remembered from this depth on, which ends cycles. Shallow data needs no table.
const DEEP: usize = 8;
/// So is a pair that took this many steps, which keeps shared parts from being compared again and again.
const COSTLY: usize = 256;

impl Vm {
    /// `a == b`. See [`Vm::ask`].
    pub fn equal(&mut self, a: Value, b: Value) -> Outcome<bool> {
        self.alike(a, b, Likeness::Equal)
    }

    /// Whether `subject` fits `pattern` in a `match`. All that is `==` does. Besides, a variant of a host's enum fits
    /// its constructor, and another value of that variant whose fields it fits.
    pub(crate) fn fits(&mut self, subject: Value, pattern: Value) -> Outcome<bool> {
        Ok(self.is_made_by(subject, pattern)? || self.alike(subject, pattern, Likeness::Fits)?)
    }

    #[inline]
    fn alike(&mut self, a: Value, b: Value, likeness: Likeness) -> Outcome<bool> {
        if let Some(equal) = a.quickly_equals(b) {
            return Ok(equal);
        }
        if a.is_scalar() && b.is_scalar() {
            return self.equal_leaves(a, b);
        }
        // With an answer waiting, a task has compared them, and its script code may have changed them since.
        if let (Some(a), Some(b), None) = (a.as_list(), b.as_list(), &self.inbox)
            && let Some(is_equal) = a.quickly_equals(&b)
        {
            return self.spend(a.len().min(SHORT)).map(|()| is_equal);
        }
        if let Some(is_equal) = self.verdict((a, Known::Eq, b), "a Bool", Value::as_bool)? {
            return Ok(is_equal);
        }
        if a.as_any_object().is_some_and(|object| object.is_equal_only_to_itself()) {
            return Ok(a.same(b));
        }
        Ok(self.drive(Comparison::new(a, b, likeness))?.as_bool() == Some(true))
    }

    /// The position of the first item that is `==` to `wanted`. See [`Vm::ask`].
    #[inline]
    pub fn find_equal(&mut self, list: Gc<List>, wanted: Value) -> Outcome<Option<usize>> {
        let mut next = 0;
        if self.inbox.is_none() {
            for item in list.iter().take(SHORT) {
                match item.quickly_equals(wanted) {
                    Some(true) => return self.spend(next).map(|()| Some(next)),
                    Some(false) => next += 1,
                    None => break,
                }
            }
            self.spend(next)?;
            if next == list.len() {
                return Ok(None);
            }
        }
        self.search_from(next, list, wanted)
    }

    #[inline(never)]
    fn search_from(&mut self, next: usize, list: Gc<List>, wanted: Value) -> Outcome<Option<usize>> {
        let search = Search { list, wanted, next, comparison: None, is_pinned: false };
        Ok(self.drive(search)?.as_int().map(|position| position as usize))
    }

    fn equal_leaves(&mut self, a: Value, b: Value) -> Outcome<bool> {
        Ok(match (a.view(), b.view()) {
            (View::Int(_) | View::Float(_), _) => compare_numbers(a, b).is_some_and(|order| order.is_eq()),
            (View::Str(a), View::Str(b)) => {
                self.spend_on_bytes(a.as_str().len().min(b.as_str().len()))?;
                a.as_str() == b.as_str()
            }
            (View::Bytes(a), View::Bytes(b)) => {
                self.spend_on_bytes(a.as_slice().len().min(b.as_slice().len()))?;
                a.as_slice() == b.as_slice()
            }
            (View::Range(a), View::Range(b)) => **a == **b,
            _ => a.same(b),
        })
    }

    /// The code of an object's methods, or `None` if it is equal only to itself.
    fn methods_if_plain(&mut self, value: Value) -> Outcome<Option<Vec<usize>>> {
        let (mut methods, mut seen) = (Vec::new(), HashSet::<Gc<Str>, ByAddress>::default());
        let links = self.links(value)?;
        for link in &links {
            let Some(shape) =
                link.as_any_object().map(|object| object.shape()).filter(|shape| !shape.has_var)
            else {
                return Ok(None);
            };
            self.spend(shape.attrs.len())?;
            let winners = shape
                .attrs
                .iter()
                .filter(|attr| links.len() == 1 || seen.insert(attr.name))
                .map(|attr| shape.winner(attr));
            methods.extend(
                winners
                    .filter(|def| def.kind == DefKind::Method)
                    .filter_map(|def| def.code)
                    .map(|code| code.address()),
            );
        }
        methods.sort_unstable();
        Ok(Some(methods))
    }

    /// An attribute as `keys` sees it: `Value::SKIPPED` unless it is listed. A host value's field counts even if a
    /// decorator hides it.
    fn listed_value(&mut self, object: Value, name: Gc<Str>, is_field: bool) -> Outcome {
        let question = Question::about(object, name);
        if let Some(value) = self.answer_to(question) {
            return Ok(value);
        }
        match self.find(object, Query::read(name))?.filter(|found| is_field || found.is_listed()) {
            Some(found) => self.read_state(&found, question),
            None => Ok(Value::SKIPPED),
        }
    }
}

/// Which host values that have no `eq` are compared by their fields. The others are like only themselves.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    /// None.
    Equal,
    /// The variants of enums.
    Fits,
    /// Structs too. A constructor copies them into its variant, so they would never be the same one.
    FitsInVariant,
}

struct Comparison {
    likeness: Likeness,
    /// The pair to look at next.
    pair: Option<[Value; 2]>,
    levels: Vec<Level>,
    /// Pairs that are equal, or are taken to be while they are on the path.
    settled: HashSet<[usize; 2], ByAddress>,
    /// Keeps the addresses in `settled` from being used again.
    kept: Option<Gc<List>>,
    /// The first of three pins: two for `pair`, and one for `kept`.
    pin: Option<usize>,
    steps: usize,
}

struct Level {
    pair: [Value; 2],
    contents: Contents,
    /// How its parts are compared.
    likeness: Likeness,
    /// Its parts are the fields of two host values.
    is_host: bool,
    position: usize,
    began_at: usize,
    pins: usize,
}

#[derive(Clone, Copy)]
enum Contents {
    Lists(Gc<List>, Gc<List>),
    Maps(Rec<Map>, Rec<Map>),
    /// The names of each, and the left one's attribute while the right one's is read.
    Objects(Gc<List>, Gc<List>, Option<Value>),
}

impl Comparison {
    fn new(a: Value, b: Value, likeness: Likeness) -> Comparison {
        Comparison {
            likeness,
            pair: Some([a, b]),
            levels: Vec::new(),
            settled: HashSet::default(),
            kept: None,
            pin: None,
            steps: 0,
        }
    }

    /// False if the two differ; true if they are equal or their parts will tell.
    fn open(&mut self, vm: &mut Vm, [a, b]: [Value; 2], pin: usize) -> Outcome<bool> {
        if let Some(equal) = a.quickly_equals(b) {
            return Ok(equal);
        }
        if !a.is_ready() || !b.is_ready() {
            return Ok(a.tag() == b.tag());
        }
        let mut likeness = self.levels.last().map_or(self.likeness, |level| level.likeness);
        if likeness != Likeness::Equal && vm.is_made_by(a, b)? {
            return Ok(true);
        }
        if let Some(is_equal) = vm.verdict((a, Known::Eq, b), "a Bool", Value::as_bool)? {
            return Ok(is_equal);
        }
        let (left, right) = (vm.plain(a)?, vm.plain(b)?);
        if !left.is_scalar()
            && (a.same(b)
                || self.settled.contains(&[a, b].map(|value| value.bits() as usize)) && !right.is_scalar())
        {
            return Ok(true);
        }
        let (contents, held) = match (left.view(), right.view()) {
            (View::List(a), View::List(b)) if a.len() == b.len() => (Contents::Lists(a, b), [left, right]),
            (View::Map(a), View::Map(b)) if a.len() == b.len() => (Contents::Maps(a, b), [left, right]),
            (View::Object, View::Object) => {
                let methods = vm.methods_if_plain(left)?;
                if methods.is_none() || methods != vm.methods_if_plain(right)? {
                    return Ok(false);
                }
                let names = [vm.listing(left)?, vm.listing(right)?];
                (Contents::Objects(names[0], names[1], None), names.map(Value::from))
            }
            (View::Host(a), View::Host(b)) if likeness != Likeness::Equal => {
                let names = vm.common_fields(a, b, likeness == Likeness::FitsInVariant)?;
                let Some(names) = names else { return Ok(false) };
                likeness = Likeness::FitsInVariant;
                (Contents::Objects(names, names, None), [names.into(); 2])
            }
            (View::Host(_), _) | (_, View::Host(_)) => return Ok(false),
            _ => return vm.equal_leaves(left, right),
        };
        if self.levels.len() >= vm.meter.limits.depth {
            return Err(vm.meter.too_deep("values"));
        }
        let (pair, pins) = (if left.is_object() { [left, right] } else { [a, b] }, vm.pin_count());
        pair.into_iter().chain(held).try_for_each(|value| vm.pin(value).map(drop))?;
        if self.levels.len() >= DEEP {
            self.settle(vm, pair, pin)?;
        }
        let is_host = left.as_host().is_some();
        self.levels.push(Level {
            pair,
            contents,
            likeness,
            is_host,
            position: 0,
            began_at: self.steps,
            pins,
        });
        Ok(true)
    }

    fn settle(&mut self, vm: &mut Vm, pair: [Value; 2], pin: usize) -> Outcome<()> {
        let kept = self.kept.map_or_else(|| vm.new_list(&[]), Ok)?;
        self.kept = Some(kept);
        vm.set_pin(pin + 2, kept.into());
        vm.require_room(2 * self.owned_bytes())?;
        self.settled.insert(pair.map(|value| value.bits() as usize));
        pair.into_iter().try_for_each(|value| vm.push(kept, value))
    }
}

impl Level {
    /// The next pair of parts. A part that one side lacks is `Value::SKIPPED`.
    fn next(&mut self, vm: &mut Vm, pin: usize) -> Outcome<Option<[Value; 2]>> {
        let pair = match &mut self.contents {
            Contents::Lists(a, b) => match (a.get(self.position), b.get(self.position)) {
                (None, None) => None,
                (a, b) => Some([a, b].map(|item| item.unwrap_or(Value::SKIPPED))),
            },
            Contents::Maps(a, b) => match a.next(self.position) {
                Some((after, key, value)) => {
                    vm.spend(1)?;
                    self.position = after - 1;
                    Some([value, vm.map_get(*b, key)?.unwrap_or(Value::SKIPPED)])
                }
                None => None,
            },
            Contents::Objects(a, b, left) => {
                let [first, second] = self.pair;
                let is_own = self.position < a.len();
                let name = if is_own {
                    a.get(self.position)
                } else {
                    b.get(self.position - a.len()).filter(|_| a != b)
                };
                let Some(name) = name.and_then(Value::as_str) else { return Ok(None) };
                if !is_own && vm.find(first, Query::peek(name))?.is_some_and(|found| found.is_listed()) {
                    Some([Value::NULL; 2])
                } else {
                    let value = left.map_or_else(|| vm.listed_value(first, name, self.is_host), Ok)?;
                    vm.set_pin(pin, *left.insert(value));
                    let pair = [value, vm.listed_value(second, name, self.is_host)?];
                    *left = None;
                    Some(pair)
                }
            }
        };
        self.position += 1;
        Ok(pair)
    }
}

impl Task for Comparison {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let pin = *self.pin.get_or_insert(vm.pin_count());
        while vm.pin_count() < pin + 3 {
            vm.pin(Value::NULL)?;
        }
        loop {
            if let Some(pair) = self.pair {
                vm.set_pin(pin, pair[0]);
                vm.set_pin(pin + 1, pair[1]);
                vm.end_turn_if_due()?;
                vm.spend(4)?;
                if !self.open(vm, pair, pin)? {
                    return Ok(false.into());
                }
                (self.pair, self.steps) = (None, self.steps + 1);
            }
            let Some(level) = self.levels.last_mut() else { return Ok(true.into()) };
            self.pair = level.next(vm, pin)?;
            if let Some(level) = self.levels.pop_if(|_| self.pair.is_none()) {
                vm.unpin_to(level.pins);
                if self.steps - level.began_at > COSTLY && self.levels.len() < DEEP {
                    self.settle(vm, level.pair, pin)?;
                }
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.levels.capacity() * size_of::<Level>() + self.settled.capacity() * 20
    }
}

struct Search {
    list: Gc<List>,
    wanted: Value,
    next: usize,
    comparison: Option<Comparison>,
    is_pinned: bool,
}

impl Task for Search {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        if !std::mem::replace(&mut self.is_pinned, true) {
            vm.pin(self.list.into())?;
            vm.pin(self.wanted)?;
        }
        loop {
            let is_equal = match &mut self.comparison {
                Some(comparison) => {
                    let is_equal = comparison.step(vm)?.as_bool() == Some(true);
                    vm.unpin_to(comparison.pin.unwrap_or(usize::MAX));
                    is_equal
                }
                None => {
                    let Some(item) = self.list.get(self.next) else { return Ok(Value::NULL) };
                    vm.spend(1)?;
                    match item.quickly_equals(self.wanted) {
                        Some(is_equal) => is_equal,
                        None if item.is_scalar() && self.wanted.is_scalar() => {
                            vm.equal_leaves(item, self.wanted)?
                        }
                        None => {
                            self.comparison = Some(Comparison::new(item, self.wanted, Likeness::Equal));
                            continue;
                        }
                    }
                }
            };
            if is_equal {
                return Ok((self.next as i64).into());
            }
            (self.next, self.comparison) = (self.next + 1, None);
        }
    }

    fn owned_bytes(&self) -> usize {
        self.comparison.as_ref().map_or(0, Task::owned_bytes)
    }
}
