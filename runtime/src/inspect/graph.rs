//! The values that can be reached from one, each once, as they are now.

use std::collections::HashMap;

use phiscript_syntax::{is_identifier, quote};

use super::explain::forgiven;
use crate::data::write_scalar;
use crate::error::visible;
use crate::object::{Attr, ByAddress, Def, DefKind, Home, Query};
use crate::value::{Object, Tag};
use crate::walk::describe;
use crate::{Gc, Location, Outcome, Value, View, Vm};

const MOST_NODES: usize = 500;
const MOST_ROWS: usize = 200;
/// Of a list or a map, the items after this many are shown only if they are nodes.
const MOST_PLAIN_ITEMS: usize = 12;
const MOST_LITERALS: usize = 6;
/// The characters of a string or a name that are shown.
const WIDTH: usize = 32;

/// An object, list, map, host value, or function that has captured one.
#[derive(Default)]
pub struct GraphNode {
    /// A title, and then a row for each part. Other nodes appear as `#1`, `#2` and so on.
    pub lines: Vec<String>,
    /// The nodes that it points at, by index, each with a label.
    pub edges: Vec<(usize, String, Reference)>,
    /// It is a host's value.
    pub is_host: bool,
    /// Some of its parts are left out.
    pub is_partial: bool,
}

/// How one node points at another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    /// As an attribute or an item.
    Part,
    /// As its decoratee.
    Decoratee,
    /// From an overridden definition, or from code that captured it.
    Hidden,
}

#[derive(Default)]
struct Survey {
    /// In breadth-first order, and pinned.
    values: Vec<Value>,
    indexes: HashMap<usize, usize, ByAddress>,
    /// The node that is being described.
    node: GraphNode,
    left_out: usize,
}

impl Vm {
    /// The first 500 nodes that can be reached from `root`, in breadth-first order. No script code runs.
    pub fn graph(&mut self, root: Value) -> Outcome<Vec<GraphNode>> {
        let (mut survey, mut nodes, pins) = (Survey::default(), Vec::new(), self.pin_count());
        if survey.index_of(self, root)?.is_none() {
            return Ok(vec![GraphNode { lines: vec![plain_text(root)], ..GraphNode::default() }]);
        }
        while let Some(&value) = survey.values.get(nodes.len()) {
            survey.describe(self, value)?;
            let (mut node, left_out) =
                (std::mem::take(&mut survey.node), std::mem::take(&mut survey.left_out));
            node.lines[0].insert_str(0, &format!("#{} ", nodes.len() + 1));
            node.lines.extend((left_out > 0).then(|| format!("… {left_out} more")));
            node.lines.iter_mut().for_each(|line| *line = line.chars().map(visible).collect());
            node.is_partial |= left_out > 0;
            nodes.push(node);
        }
        self.unpin_to(pins);
        Ok(nodes)
    }
}

impl Survey {
    /// `None` if it is no node, or there are too many.
    fn index_of(&mut self, vm: &mut Vm, value: Value) -> Outcome<Option<usize>> {
        let Some(address) = value.address().filter(|_| is_node(value)) else { return Ok(None) };
        // Each read of a host's field makes a new place for the same Rust value.
        let same_host =
            || value.as_host().and_then(|_| self.values.iter().position(|known| known.same(value)));
        let known = self.indexes.get(&address).copied().or_else(same_host);
        if known.is_some() || self.values.len() == MOST_NODES {
            return Ok(known);
        }
        vm.pin(value)?;
        self.indexes.insert(address, self.values.len());
        self.values.push(value);
        Ok(Some(self.values.len() - 1))
    }

    fn line(&mut self, line: String) {
        if self.node.lines.len() > MOST_ROWS {
            self.left_out += 1;
        } else {
            self.node.lines.push(line);
        }
    }

    /// Adds the row `start` followed by the value, and an edge if that is a node.
    fn row(&mut self, vm: &mut Vm, start: &str, value: Value, edge: (&str, Reference)) -> Outcome<()> {
        vm.spend(16)?;
        if self.node.lines.len() > MOST_ROWS {
            self.left_out += 1;
            return Ok(());
        }
        let text = match (self.index_of(vm, value)?, value.tag()) {
            (Some(index), _) => {
                self.node.edges.push((index, edge.0.chars().map(visible).collect(), edge.1));
                format!("#{}{}", index + 1, if value.is_sealed() { " sealed" } else { "" })
            }
            (None, _) if is_node(value) => {
                self.node.is_partial = true;
                "…".to_owned()
            }
            (None, Tag::Pending) => "(not run)".to_owned(),
            (None, Tag::Running) => "(running)".to_owned(),
            (None, Tag::Skipped) => "(skipped)".to_owned(),
            (None, _) => plain_text(value),
        };
        self.line(format!("{start}{text}"));
        Ok(())
    }

    fn describe(&mut self, vm: &mut Vm, value: Value) -> Outcome<()> {
        if let Some(object) = value.as_any_object() {
            return self.object(vm, object);
        }
        if let Some(closure) = value.as_closure() {
            self.line(describe(value));
            return self.captures(vm, closure.captures());
        }
        self.node.is_host = value.as_host().is_some();
        self.line(format!("{}{}", if self.node.is_host { "host " } else { "" }, value.type_name()));
        let plain = forgiven(vm.complete(|vm| vm.plain(value)))?.unwrap_or(value);
        vm.pin(plain)?;
        match plain.view() {
            View::List(list) => self.items(vm, (0i64..).map(Value::from).zip(list.iter())),
            View::Map(map) => self.items(vm, map.iter()),
            View::Host(_) => self.fields(vm, value),
            _ => self.row(vm, "", plain, ("", Reference::Part)),
        }
    }

    fn items(&mut self, vm: &mut Vm, items: impl Iterator<Item = (Value, Value)>) -> Outcome<()> {
        for (count, (key, item)) in items.enumerate() {
            vm.spend(1)?;
            if count < MOST_PLAIN_ITEMS || is_node(item) {
                let label = format!("[{}]", plain_text(key));
                self.row(vm, &format!("{label}: "), item, (&label, Reference::Part))?;
            } else {
                self.left_out += 1;
            }
        }
        Ok(())
    }

    fn fields(&mut self, vm: &mut Vm, host: Value) -> Outcome<()> {
        let Ok(names) = forgiven(vm.complete(|vm| vm.listing(host)))? else { return Ok(()) };
        vm.pin(names.into())?;
        for name in names.iter().filter_map(Value::as_str) {
            let label = name_text(name.as_str());
            let read = vm.complete(|vm| match vm.find(host, Query::peek(name))? {
                Some(found) if !matches!(found.home, Home::Def { .. }) => vm.get_optional(host, name),
                _ => Ok(None),
            });
            match forgiven(read)? {
                Ok(Some(field)) => self.row(vm, &format!("{label}: "), field, (&label, Reference::Part))?,
                Ok(None) => self.line(format!("get {label}")),
                Err(error) => self.line(format!("{label}: ({})", cut(error.message()))),
            }
        }
        Ok(())
    }

    fn object(&mut self, vm: &mut Vm, object: Gc<Object>) -> Outcome<()> {
        let shape = vm.settled(object)?;
        let literals =
            shape.origins.iter().take(MOST_LITERALS).filter_map(|origin| vm.code.literal_at(*origin));
        let mut places: Vec<_> = literals.map(|at| place(&at)).collect();
        places.dedup();
        places.extend((shape.origins.len() > MOST_LITERALS).then(|| "…".to_owned()));
        self.line(if places.is_empty() { "Object".to_owned() } else { places.join(" + ") });
        for attr in &shape.attrs {
            self.attribute(vm, object, attr, shape.defs_of(attr))?;
        }
        for layer in &shape.layers {
            for (code, index) in layer.literal.compiled().privates.iter().zip(0..) {
                let (code, state) =
                    (layer.literal.unit.func(*code), &object.slots()[layer.private(index) as usize]);
                let name = cut(code.name());
                self.row(vm, &format!("let {name} = "), state.get(), (&name, Reference::Part))?;
            }
            let slot = object.slots().get(layer.slot as usize).filter(|_| layer.literal.captures > 0);
            if let Some(captures) = slot.and_then(|slot| slot.get().as_values()) {
                self.captures(vm, captures.items())?;
            }
        }
        Ok(())
    }

    /// The winning definition, and under it those of the lower layers.
    fn attribute(&mut self, vm: &mut Vm, object: Gc<Object>, attr: &Attr, defs: &[Def]) -> Outcome<()> {
        let is_decoratee = attr.name.is_decoratee();
        let name = if is_decoratee { "@".to_owned() } else { name_text(attr.name.as_str()) };
        for (index, def) in defs.iter().enumerate().rev() {
            let above = defs.get(index + 1);
            if def.is_unfilled() && above.is_some_and(|above| above.filled) {
                continue;
            }
            let (start, reference) = match above {
                Some(_) => {
                    let at = def.location().map(|at| format!(" {}", place(&at))).unwrap_or_default();
                    (format!("  over{at} "), Reference::Hidden)
                }
                None => (
                    [(attr.hidden, "hidden "), (attr.var, "var ")]
                        .map(|(is, word)| if is { word } else { "" })
                        .concat(),
                    if is_decoratee { Reference::Decoratee } else { Reference::Part },
                ),
            };
            let state = def.rule(false).map_or(Value::NULL, |_| object.slots()[def.slot as usize].get());
            let (sign, state) = match (def.kind, state.as_thunk()) {
                (_, Some(thunk)) => (" = ", thunk.items()[0].get()),
                (DefKind::Formula, _) => (" = ", state),
                (DefKind::Default, _) => ("? = ", state),
                _ => (": ", state),
            };
            match def.kind {
                DefKind::Getter => self.line(format!("{start}get {name}")),
                DefKind::Method => self.line(format!("{start}fn {name}")),
                DefKind::Removed => self.line(format!("{start}without {name}")),
                _ if state.tag() == Tag::Void => self.line(format!("{start}{name}?")),
                _ => self.row(vm, &format!("{start}{name}{sign}"), state, (&name, reference))?,
            }
        }
        Ok(())
    }

    fn captures(&mut self, vm: &mut Vm, captures: &[crate::GcCell<Value>]) -> Outcome<()> {
        let mut nodes = captures.iter().map(|capture| held(capture.get())).filter(|value| is_node(*value));
        nodes.try_for_each(|value| self.row(vm, "captures ", value, ("", Reference::Hidden)))
    }
}

/// What a captured variable holds.
fn held(capture: Value) -> Value {
    capture.as_variable().map_or(capture, |variable| variable.value.get())
}

fn is_node(value: Value) -> bool {
    let has_parts =
        |value: Value| matches!(value.tag(), Tag::List | Tag::Map | Tag::Host) || value.is_object();
    let leads_on = |capture: Value| has_parts(capture) || capture.as_closure().is_some();
    has_parts(value)
        || value
            .as_closure()
            .is_some_and(|closure| closure.captures().iter().any(|cell| leads_on(held(cell.get()))))
}

fn cut(text: &str) -> String {
    text.char_indices().nth(WIDTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn name_text(name: &str) -> String {
    if is_identifier(name) { cut(name) } else { quote(&cut(name)) }
}

fn plain_text(value: Value) -> String {
    let mut text = String::new();
    match value.as_str() {
        Some(string) => quote(&cut(string.as_str())),
        None if write_scalar(&mut text, value) => text,
        None => describe(value),
    }
}

fn place(location: &Location) -> String {
    let file = location.file().rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{}:{}", cut(file), location.line())
}
