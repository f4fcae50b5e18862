//! Shapes: all that objects of one make have in common. A shape never changes, and equal ones exist once.

use std::ops::Deref;

use hashbrown::HashTable;
use indexmap::IndexMap;
use phiscript_syntax::Span;

use super::apply::Application;
use super::literal::ByAddress;
use super::merge::Merged;
use crate::code::{File, Func, Literal};
use crate::data::hash_of;
use crate::heap::{GcCell, GcTable, Heap, Part, Pass, Tracer, WeakSet};
use crate::{Gc, List, Location, Outcome, Rec, Str, Value, Vm};

/// Up to this many attributes, comparing their names beats hashing.
const FEW: usize = 12;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    /// One for each slot.
    pub rules: Vec<Rule>,
    /// In declaration order.
    pub attrs: Vec<Attr>,
    /// Those of one attribute are together, lowest first.
    pub defs: Vec<Def>,
    /// The literals whose code can still run, lowest first.
    pub layers: Vec<Layer>,
    /// The source literals, in ascending order, for `is`.
    pub origins: Vec<u64>,
    /// The slot that says which parsed objects it was made from: an id, or a pair of such values.
    pub stamp: Option<u32>,
    /// Its objects are overrides that were put off: see `combine.rs`.
    pub deferred: bool,
    /// It was made from a decorator of a base, whose `@` a layer may since have replaced: see `base.rs`.
    pub may_have_base: bool,
    /// The slot of the error that it was made from: see `machine/caught.rs`.
    pub caught: Option<u32>,
    /// How many layers had passed their assertions before `extend` added more. It holds only for an object with the
    /// flag `PARTLY_VERIFIED`, since copies share the shape and run their own.
    pub verified_layers: u32,
}

/// What a copy does with a slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    /// Keeps it.
    Value,
    /// Keeps it. It starts unfilled.
    Void,
    /// Runs it afresh.
    Formula,
    /// Keeps its present value, unless the copy is an application.
    Var,
}

impl Rule {
    #[inline]
    pub(crate) fn copied(self, value: Value) -> Value {
        match self {
            Rule::Formula => Value::PENDING,
            Rule::Var if !value.is_ready() => Value::PENDING,
            _ => value,
        }
    }

    #[inline]
    pub(crate) fn fresh(self) -> Value {
        if self == Rule::Void { Value::VOID } else { Value::PENDING }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Attr {
    pub name: Gc<Str>,
    /// Its definitions in `Layout::defs`. The last one wins.
    pub first: u32,
    pub last: u32,
    pub var: bool,
    pub hidden: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum DefKind {
    Void,
    Default,
    Formula,
    /// A value, or a void that was filled.
    Value,
    Getter,
    Method,
    /// Left by `without`, to hide what the decoratee has.
    Removed,
}

/// One definition of an attribute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Def {
    pub kind: DefKind,
    pub conditional: bool,
    /// It is a void that an application filled.
    pub filled: bool,
    /// Its height among the layers, which is how `super` finds what lies below. It is `2i + 1` in layer `i`. A
    /// literal without code has no layer, so its definitions get `2i`, between layers `i - 1` and `i`.
    pub level: u32,
    pub slot: u32,
    pub code: Option<Part<Func>>,
    pub file: Option<Rec<File>>,
    pub span: Span,
}

impl Def {
    /// A definition that no source text has.
    pub(crate) fn bare(kind: DefKind, slot: u32) -> Def {
        Def {
            kind,
            conditional: false,
            filled: false,
            level: 0,
            slot,
            code: None,
            file: None,
            span: Span::default(),
        }
    }

    pub(crate) fn layer(&self) -> u32 {
        self.level / 2
    }

    pub(crate) fn is_unfilled(&self) -> bool {
        matches!(self.kind, DefKind::Void | DefKind::Default)
    }

    pub(crate) fn location(&self) -> Option<Location> {
        self.file.map(|file| file.location(self.span))
    }

    /// `None` if it has no slot.
    pub(crate) fn rule(&self, var: bool) -> Option<Rule> {
        match self.kind {
            DefKind::Void => Some(Rule::Void),
            DefKind::Value => Some(Rule::Value),
            DefKind::Default | DefKind::Formula => Some(if var { Rule::Var } else { Rule::Formula }),
            DefKind::Getter | DefKind::Method | DefKind::Removed => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Layer {
    pub literal: Part<Literal>,
    /// Its first slot, which holds the literal's captures if it has any. Its `let`s follow.
    pub slot: u32,
}

impl Layer {
    pub(crate) fn private(&self, index: u32) -> u32 {
        self.slot + u32::from(self.literal.captures > 0) + index
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = Rule> + use<> {
        let captures = (self.literal.captures > 0).then_some(Rule::Value);
        captures.into_iter().chain(std::iter::repeat_n(Rule::Formula, self.literal.compiled().privates.len()))
    }
}

impl Layout {
    /// Adds an attribute with one definition.
    pub(crate) fn push(&mut self, name: Gc<Str>, def: Def, var: bool, hidden: bool) {
        let index = self.defs.len() as u32;
        self.attrs.push(Attr { name, first: index, last: index, var, hidden });
        self.defs.push(def);
    }

    pub(crate) fn new_slot(&mut self, rule: Rule) -> u32 {
        self.rules.push(rule);
        self.rules.len() as u32 - 1
    }

    #[inline]
    pub(crate) fn winner(&self, attr: &Attr) -> &Def {
        &self.defs[attr.last as usize]
    }

    pub(crate) fn defs_of(&self, attr: &Attr) -> &[Def] {
        &self.defs[attr.first as usize..=attr.last as usize]
    }

    /// A measure of the work of building or copying it.
    pub(crate) fn size(&self) -> usize {
        self.defs.len() + self.rules.len() + self.layers.len() + self.origins.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.rules)
            + self.attrs.len() * (size_of::<Attr>() + 12)
            + size_of_val(&*self.defs)
            + size_of_val(&*self.layers)
            + size_of_val(&*self.origins)
            + 128
    }
}

pub(crate) struct Shape {
    pub layout: Layout,
    pub hash: u64,
    /// Empty if it has few attributes.
    pub index: HashTable<u32>,
    /// The winning definition of `@`.
    pub decoratee: Option<Def>,
    pub has_assertions: bool,
    pub has_var: bool,
    /// `o[name]` and `name in o` concern its own attributes alone: it has no decoratee, no assertion and no method
    /// for either operator.
    pub is_record: bool,
    pub has_cmp: bool,
    /// An attribute has definitions enough for `shorten.rs` to look at.
    pub has_long_chain: bool,
    pub applications: GcTable<Vec<Application>>,
    /// The names that export goes through, once they were asked for. Scripts never get this list.
    pub listed: GcCell<Option<Gc<List>>>,
}

impl Deref for Shape {
    type Target = Layout;

    #[inline(always)]
    fn deref(&self) -> &Layout {
        &self.layout
    }
}

impl Shape {
    fn new(mut layout: Layout, hash: u64) -> Shape {
        layout.attrs.shrink_to_fit();
        layout.defs.shrink_to_fit();
        layout.layers.shrink_to_fit();
        let mut index = HashTable::new();
        if layout.attrs.len() > FEW {
            let hash_at = |at: &u32| layout.attrs[*at as usize].name.hash_code();
            index.reserve(layout.attrs.len(), hash_at);
            for at in 0..layout.attrs.len() as u32 {
                index.insert_unique(hash_at(&at), at, hash_at);
            }
        }
        let decoratee =
            layout.attrs.iter().find(|attr| attr.name.is_decoratee()).map(|attr| *layout.winner(attr));
        let has_assertions =
            layout.layers.iter().any(|layer| !layer.literal.compiled().assertions.is_empty());
        let has_var = layout.attrs.iter().any(|attr| attr.var);
        let has_operator = layout.attrs.iter().any(|attr| matches!(attr.name.as_str(), "at" | "contains"));
        let is_record = !(decoratee.is_some()
            || has_assertions
            || has_operator
            || layout.deferred
            || layout.caught.is_some());
        let has_cmp = layout
            .attrs
            .iter()
            .any(|attr| attr.name.as_str() == "cmp" && layout.winner(attr).kind == DefKind::Method);
        let has_long_chain = layout.attrs.iter().any(|attr| layout.has_long_chain(attr));
        let (applications, listed) = Default::default();
        Shape {
            layout,
            hash,
            index,
            decoratee,
            has_assertions,
            has_var,
            has_long_chain,
            is_record,
            has_cmp,
            applications,
            listed,
        }
    }

    #[inline]
    pub(crate) fn attr(&self, name: Gc<Str>) -> Option<&Attr> {
        if self.attrs.len() <= FEW {
            return self.attrs.iter().find(|attr| attr.name == name);
        }
        let index = self.index.find(name.hash_code(), |index| self.attrs[*index as usize].name == name)?;
        Some(&self.attrs[*index as usize])
    }
}

/// Weak tables. Each entry's bytes are charged to its shape or its plan.
#[derive(Default)]
pub(crate) struct Shapes {
    all: WeakSet<Rec<Shape>>,
    /// What `with` does to two shapes.
    overrides: IndexMap<[Rec<Shape>; 2], Rec<Merged>, ByAddress>,
    /// `with` keeps the definitions that nothing can reach, so that a value can be explained.
    pub keeps_history: bool,
}

impl Shapes {
    /// The shape with this layout, if it exists. It stays usable until script code next runs.
    fn find(&self, heap: &mut Heap, hash: u64, layout: &Layout) -> Option<Rec<Shape>> {
        self.all
            .find(hash, |known| known.layout == *layout && !heap.is_dead(known))
            .copied()
            .inspect(|known| heap.keep(known))
    }

    /// The plan for `lower with upper`, if it has been worked out. It stays usable as a shape does.
    #[inline]
    pub(super) fn override_plan(&self, heap: &mut Heap, shapes: [Rec<Shape>; 2]) -> Option<Rec<Merged>> {
        self.overrides
            .get(&shapes)
            .copied()
            .filter(|plan| !heap.is_dead(plan))
            .inspect(|plan| heap.keep(plan))
    }

    pub(super) fn remember_override(&mut self, shapes: [Rec<Shape>; 2], plan: Rec<Merged>) {
        self.overrides.insert(shapes, plan);
    }

    pub(crate) fn keep_history(&mut self) {
        self.keeps_history = true;
        self.overrides.clear();
    }

    pub(crate) fn forget_dead(&mut self, tracer: &Tracer, pass: &mut Pass) {
        self.all.retain(pass, |shape| shape.hash, |shape| tracer.survives(shape));
    }

    pub(crate) fn forget_dead_overrides(&mut self, tracer: &Tracer, pass: &mut Pass) {
        pass.retain(&mut self.overrides, |shapes, plan| tracer.survives((shapes, *plan)));
    }
}

impl Vm {
    /// Checks that there is room to work out a shape with this many parts.
    pub(crate) fn room_for_layout(&mut self, parts: usize) -> Outcome<()> {
        self.require_room(parts.saturating_mul(160))
    }

    /// The one shape with this layout.
    pub(crate) fn shape(&mut self, layout: Layout) -> Outcome<Rec<Shape>> {
        let hash = hash_of(&layout);
        if let Some(known) = self.shapes.find(&mut self.heap, hash, &layout) {
            return Ok(known);
        }
        let shape = Shape::new(layout, hash);
        let owned = shape.bytes();
        let shape = self.new_record(shape, owned)?;
        self.shapes.all.insert(shape, |shape| shape.hash);
        Ok(shape)
    }
}
