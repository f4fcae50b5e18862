//! Turns the events of a YAML parser into values.

use std::collections::hash_map::{Entry, HashMap};
use std::ops::Range;

use granit_parser::{ErrorKind, Event, ScalarStyle, ScanError, Tag};
use phiscript_runtime::{Gc, Outcome, Stop, Str, Value, Vm};

use super::events::{MOST_NESTING, events};
use super::scalar::{Scalar, resolve};
use crate::formats::builder::Builder;
use crate::table::excerpt;

/// Aliases of aliases can make a short text stand for a huge value. A value's *weight* is about its size with
/// every alias written out. It may be this many times the text's size, or `FREE_WEIGHT` if that is more.
const MOST_EXPANSION: u64 = 100;
const FREE_WEIGHT: u64 = 16 << 20;
/// What a value weighs besides the bytes of its text.
const VALUE_WEIGHT: u64 = 8;
/// What an anchor, or a key of an open mapping, takes in the tables here and in the parser.
const TABLE_ENTRY_BYTES: usize = 160;

/// What the caller wants of a stream: its only document, a list of all, or a list only if there are several.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Documents {
    One,
    List,
    OneOrList,
}

pub fn read(vm: &mut Vm, builder: Builder<'_>, documents: Documents) -> Outcome {
    let text = builder.text;
    let mut reader = Reader { builder, anchors: HashMap::new(), open: Vec::new(), weight: 0, open_keys: 0 };
    vm.spend(200 + text.len() / 2)?;
    // The parser may copy a scalar that is as long as the text before it reports anything.
    vm.require_room(text.len())?;
    let watch = vm.watch();
    for next in events(text, &watch) {
        watch.check(vm)?;
        let (event, at) = next.map_err(|(error, at)| reader.refusal(&error, at))?;
        if documents == Documents::One
            && !reader.builder.results().is_empty()
            && reader.starts_document(&event)
        {
            return Err(reader.builder.invalid(at, "a second document; `yaml.parse_all` reads a stream"));
        }
        vm.spend(48)?;
        let tables = (reader.anchors.len() + reader.open_keys) * TABLE_ENTRY_BYTES;
        vm.require_room(reader.builder.owned_bytes() + tables)?;
        reader.event(vm, event, at)?;
    }
    watch.check(vm)?;
    match reader.builder.results() {
        [] if documents != Documents::List => Ok(Value::NULL),
        [only] if documents != Documents::List => Ok(*only),
        all => vm.new_list(all).map(Value::from),
    }
}

struct Reader<'a> {
    builder: Builder<'a>,
    /// An alias is the very value that its anchor marks, so reading one copies nothing.
    anchors: HashMap<usize, Anchored>,
    open: Vec<Open>,
    /// About the size that everything so far would have with its aliases written out.
    weight: u64,
    open_keys: usize,
}

#[derive(Clone, Copy)]
struct Anchored {
    value: Value,
    /// A scalar's text, for when it is used as a key.
    text: Option<Gc<Str>>,
    weight: u64,
}

struct Open {
    anchor: usize,
    weight_before: u64,
    next: Next,
    /// Each name of a mapping, by address, and whether it is the mapping's own or was merged in.
    names: HashMap<Option<usize>, bool>,
}

#[derive(Clone, PartialEq, Eq)]
enum Next {
    Item,
    Key,
    Value,
    /// The value of the `<<` that is written there.
    Merged(Range<usize>),
}

impl Reader<'_> {
    fn starts_document(&self, event: &Event<'_>) -> bool {
        self.open.is_empty() && event.is_node() && !is_nothing(event)
    }

    fn wants_key(&self) -> bool {
        self.open.last().is_some_and(|open| open.next == Next::Key)
    }

    fn event(&mut self, vm: &mut Vm, event: Event<'_>, at: Range<usize>) -> Outcome<()> {
        match event {
            _ if self.open.is_empty() && is_nothing(&event) => Ok(()),
            Event::Scalar { value: text, style, anchor_id, tag, .. } => {
                let (is_plain, weight) =
                    (matches!(style, ScalarStyle::Plain { .. }), VALUE_WEIGHT + text.len() as u64);
                let (tag, is_key) = (self.tag(tag.as_deref(), &at)?, self.wants_key());
                self.weight += weight;
                vm.require_room(2 * text.len())?;
                if is_key && anchor_id == 0 {
                    let is_merge = is_plain && text == "<<" && matches!(tag, None | Some("merge"));
                    let name = (!is_merge).then(|| vm.name(&text)).transpose()?;
                    return self.key(name, at);
                }
                let value = self.scalar(vm, &text, is_plain, tag, at.clone())?;
                if anchor_id == 0 {
                    return self.value(vm, value);
                }
                let anchored = Anchored { value, text: Some(vm.name(&text)?), weight };
                self.anchors.insert(anchor_id, anchored);
                self.place(vm, anchored, at)
            }
            Event::Alias { anchor_id, .. } => {
                let Some(&anchored) = self.anchors.get(&anchor_id) else {
                    return Err(self.builder.invalid(at, "the alias is inside the value that it stands for"));
                };
                self.weight += anchored.weight;
                if self.weight > FREE_WEIGHT.max(MOST_EXPANSION * self.builder.text.len() as u64) {
                    let problem = format!("aliases make the data more than {MOST_EXPANSION} times as large");
                    return Err(self.builder.excessive(at, problem));
                }
                self.place(vm, anchored, at)
            }
            Event::SequenceStart { anchor_id, tag, .. } => {
                self.start(vm, Next::Item, anchor_id, tag.as_deref(), at)
            }
            Event::MappingStart { anchor_id, tag, .. } => {
                self.start(vm, Next::Key, anchor_id, tag.as_deref(), at)
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.end(vm),
            _ => Ok(()),
        }
    }

    /// The name of a standard tag. Dropping any other, such as `!Ref`, would change the data in silence.
    fn tag(&self, tag: Option<&Tag>, at: &Range<usize>) -> Outcome<Option<&'static str>> {
        const KNOWN: [&str; 13] = [
            "null",
            "bool",
            "int",
            "float",
            "str",
            "seq",
            "map",
            "merge",
            "binary",
            "timestamp",
            "set",
            "omap",
            "pairs",
        ];
        let Some(tag) = tag else { return Ok(None) };
        let name = if tag.original() == "!" {
            Some("str".into())
        } else {
            tag.suffix_in_namespace("tag:yaml.org,2002:")
        };
        match KNOWN.into_iter().find(|known| name.as_deref() == Some(known)) {
            Some(known) => Ok(Some(known)),
            None => {
                Err(self.builder.invalid(at.clone(), format!("unknown tag {}", excerpt(&tag.original()))))
            }
        }
    }

    fn scalar(
        &self,
        vm: &mut Vm,
        text: &str,
        is_plain: bool,
        tag: Option<&str>,
        at: Range<usize>,
    ) -> Outcome {
        let is_resolved = tag.map_or(is_plain, |tag| !matches!(tag, "str" | "binary" | "timestamp"));
        match (if is_resolved { resolve(text) } else { Scalar::Text }, tag) {
            (Scalar::Null, None | Some("null")) => Ok(Value::NULL),
            (Scalar::Bool(truth), None | Some("bool")) => Ok(truth.into()),
            (Scalar::Int(digits, radix), None | Some("int")) => self.builder.integer(digits, radix, at),
            (Scalar::Float, None) | (Scalar::Float | Scalar::Int(..), Some("float")) => {
                self.builder.float(text, at)
            }
            (Scalar::Special(float), None | Some("float")) => Ok(float.into()),
            (_, Some(tag)) if is_resolved => {
                Err(self.builder.invalid(at, format!("{} is no !!{tag}", excerpt(text))))
            }
            _ => vm.string(text),
        }
    }

    fn place(&mut self, vm: &mut Vm, anchored: Anchored, at: Range<usize>) -> Outcome<()> {
        match anchored.text {
            _ if !self.wants_key() => self.value(vm, anchored.value),
            Some(name) => self.key(Some(name), at),
            None => Err(self.complex_key(at)),
        }
    }

    /// Starts an attribute, or with no name a merge.
    fn key(&mut self, name: Option<Gc<Str>>, at: Range<usize>) -> Outcome<()> {
        let Some(open) = self.open.last_mut() else { return Ok(()) };
        let Some(name) = name else {
            open.next = Next::Merged(at);
            return Ok(());
        };
        match open.names.insert(Value::from(name).address(), true) {
            Some(true) => {
                return Err(self.builder.invalid(at, format!("duplicate key {}", excerpt(name.as_str()))));
            }
            Some(false) => {}
            None => self.open_keys += 1,
        }
        open.next = Next::Value;
        self.builder.key(name, at);
        Ok(())
    }

    fn value(&mut self, vm: &mut Vm, value: Value) -> Outcome<()> {
        let Some(open) = self.open.last_mut().filter(|open| open.next != Next::Item) else {
            return self.builder.value(vm, value);
        };
        match (std::mem::replace(&mut open.next, Next::Key), value.as_list()) {
            (Next::Merged(at), Some(list)) => list.iter().try_for_each(|item| self.merge(vm, item, &at)),
            (Next::Merged(at), None) => self.merge(vm, value, &at),
            _ => self.builder.value(vm, value),
        }
    }

    /// Handles `<<: from`, by adding the attributes of `from` that the open mapping lacks so far. A key that is
    /// written after the `<<` still replaces a merged one.
    fn merge(&mut self, vm: &mut Vm, from: Value, at: &Range<usize>) -> Outcome<()> {
        let (true, Some(open)) = (from.is_object(), self.open.last_mut()) else {
            let problem = format!("`<<` needs a mapping or a list of mappings, not {}", from.type_name());
            return Err(self.builder.invalid(at.clone(), problem));
        };
        // `from` is plain data that this reader made, so neither `keys` nor `get` stops for script code.
        let keys = vm.keys(from)?.as_list();
        for name in keys.iter().flat_map(|keys| keys.iter()).filter_map(Value::as_str) {
            if let Entry::Vacant(entry) = open.names.entry(Value::from(name).address()) {
                entry.insert(false);
                self.open_keys += 1;
                let value = vm.get(from, name)?;
                self.builder.key(name, at.clone());
                self.builder.value(vm, value)?;
            }
        }
        Ok(())
    }

    fn start(
        &mut self,
        vm: &mut Vm,
        next: Next,
        anchor: usize,
        tag: Option<&Tag>,
        at: Range<usize>,
    ) -> Outcome<()> {
        self.tag(tag, &at)?;
        if self.wants_key() {
            return Err(self.complex_key(at));
        }
        self.builder.open(vm, next == Next::Key)?;
        self.open.push(Open { anchor, weight_before: self.weight, next, names: HashMap::new() });
        self.weight += VALUE_WEIGHT;
        Ok(())
    }

    fn end(&mut self, vm: &mut Vm) -> Outcome<()> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let value = self.builder.take(vm)?;
        self.open_keys -= open.names.len();
        if open.anchor != 0 {
            self.anchors.insert(
                open.anchor,
                Anchored { value, text: None, weight: self.weight - open.weight_before },
            );
        }
        self.value(vm, value)
    }

    fn complex_key(&self, at: Range<usize>) -> Stop {
        self.builder
            .invalid(at, "a key must be a scalar; if this is a template's `{{ … }}`, put it in quotes")
    }

    fn refusal(&self, error: &ScanError, at: usize) -> Stop {
        match error.kind() {
            ErrorKind::RecursionLimitExceeded => {
                self.builder.excessive(at..at, format!("it is nested more than {MOST_NESTING} deep"))
            }
            _ => self.builder.invalid(at..at, error.info()),
        }
    }
}

/// Whether it is the `null` that the parser reports for a missing value, such as an empty document.
fn is_nothing(event: &Event<'_>) -> bool {
    matches!(event, Event::Scalar { style: ScalarStyle::Plain { implicit: true, .. }, tag: None, .. })
}
