//! Working out the shape of several objects laid over each other.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::literal::ByAddress;
use super::{Attr, Def, DefKind, Layer, Layout, Rule, Shape};
use crate::code::Uses;
use crate::{Gc, Outcome, Rec, Str, Vm};

/// A merged shape, and where its slots come from.
pub(crate) struct Merged {
    pub shape: Rec<Shape>,
    /// `None` for the stamp, and for a slot that `extend` left unused.
    pub sources: Vec<Option<Source>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub operand: u32,
    pub slot: u32,
    pub rule: Rule,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Options<'a> {
    /// For `extend`: the first operand keeps its layers and the places of its slots, because its code
    /// may be running. The later ones add no origins.
    pub in_place: bool,
    /// Attributes to leave out.
    pub dropped: &'a [Gc<Str>],
    /// An attribute to hide in the decoratee.
    pub removed: Option<Gc<Str>>,
    /// What a base under the operands has, of the attributes that their voids ask for.
    pub supplied: Option<&'a HashMap<Gc<Str>, Supplied, ByAddress>>,
    /// For `extend`: see [`Layout::verified_layers`].
    pub verified_layers: u32,
}

/// An attribute of a base.
#[derive(Clone, Copy)]
pub(super) struct Supplied {
    pub kind: DefKind,
    pub var: bool,
    pub hidden: bool,
}

impl Supplied {
    /// Whether a layer's definition is left out in favour of this one.
    fn answers(self, def: &Def) -> bool {
        match def.kind {
            DefKind::Default => !matches!(self.kind, DefKind::Void | DefKind::Default),
            // Over a void that has no value and cannot get one, it stays for an application to fill.
            DefKind::Void => self.kind != DefKind::Void || self.var,
            _ => false,
        }
    }
}

struct Candidate {
    /// With its level counted over all operands.
    def: Def,
    operand: u32,
    reached: bool,
}

#[derive(Default)]
struct Stack {
    defs: Vec<Candidate>,
    var: bool,
    hidden: bool,
}

struct Merger<'a> {
    operands: &'a [Rec<Shape>],
    stacks: IndexMap<Gc<Str>, Stack, ByAddress>,
    /// Each with its operand, and whether its code can still run.
    layers: Vec<(Layer, u32, bool)>,
    /// Definitions that were reached and not yet followed, as a stack and a place in it.
    work: Vec<(usize, usize)>,
    keep_all: bool,
}

impl Vm {
    pub(super) fn merge(&mut self, operands: &[Rec<Shape>], options: Options<'_>) -> Outcome<Rec<Merged>> {
        self.room_for_layout(operands.iter().map(|shape| shape.size()).sum())?;
        let keep_all = self.shapes.keeps_history;
        let mut merger =
            Merger { operands, stacks: IndexMap::default(), layers: Vec::new(), work: Vec::new(), keep_all };
        merger.stack_up(options);
        merger.reach(options.in_place);
        let (mut layout, sources) = merger.lay_out(options.in_place);
        layout.verified_layers = options.verified_layers;
        let (shape, owned) = (self.shape(layout)?, size_of_val(&*sources) + 64);
        self.new_record(Merged { shape, sources }, owned)
    }
}

impl Merger<'_> {
    fn stack_up(&mut self, options: Options<'_>) {
        for (shape, operand) in self.operands.iter().zip(0..) {
            let below = 2 * self.layers.len() as u32;
            self.layers.extend(shape.layers.iter().map(|layer| (*layer, operand, false)));
            for attr in shape.attrs.iter().filter(|attr| !options.dropped.contains(&attr.name)) {
                let defs = shape.defs_of(attr).iter().map(|def| Def { level: def.level + below, ..*def });
                match options.supplied.and_then(|supplied| supplied.get(&attr.name)) {
                    None => self.add(attr, defs, operand),
                    Some(base) if base.answers(shape.winner(attr)) => {}
                    Some(base) => {
                        // A void that stays takes the place of the base's, as a `var` or hidden if that is.
                        let stays = shape.winner(attr).is_unfilled();
                        let (var, hidden) =
                            (attr.var || stays && base.var, attr.hidden || stays && base.hidden);
                        self.add(
                            &Attr { var, hidden, ..*attr },
                            defs.filter(|def| !base.answers(def)),
                            operand,
                        );
                    }
                }
            }
        }
        if let Some(name) = options.removed {
            let defs = vec![Candidate { def: Def::bare(DefKind::Removed, 0), operand: 0, reached: false }];
            self.stacks.insert(name, Stack { defs, var: false, hidden: false });
        }
    }

    fn add(&mut self, attr: &Attr, defs: impl Iterator<Item = Def>, operand: u32) {
        let stack = self.stacks.entry(attr.name).or_default();
        stack.var |= attr.var;
        stack.hidden |= attr.hidden;
        for def in defs {
            let top = stack.defs.last().map(|top| top.def);
            let is_free = top.is_none_or(|top| top.kind == DefKind::Removed);
            let counts = match def.kind {
                DefKind::Removed => top.is_none(),
                DefKind::Void => is_free,
                DefKind::Default => is_free || top.is_some_and(|top| top.is_unfilled()),
                _ => true,
            };
            if counts {
                stack.defs.push(Candidate { def, operand, reached: false });
            }
        }
    }

    /// Marks the winners, and whatever their code can reach through `super`.
    fn reach(&mut self, in_place: bool) {
        for index in 0..self.stacks.len() {
            let count = self.stacks[index].defs.len();
            (if self.keep_all { 0 } else { count - 1 }..count).for_each(|place| self.mark(index, place));
        }
        for index in 0..self.layers.len() {
            let (Layer { literal, .. }, operand, _) = self.layers[index];
            let may_be_running = in_place && operand == 0;
            if may_be_running || !literal.compiled().assertions.is_empty() {
                self.keep_layer(index as u32);
            }
            if may_be_running {
                literal.funcs().for_each(|func| self.follow(&func.uses, index as u32, None));
            }
        }
        while let Some((index, place)) = self.work.pop() {
            let def = self.stacks[index].defs[place].def;
            if let Some(code) = def.code {
                self.keep_layer(def.layer());
                self.follow(&code.uses, def.layer(), Some(index));
            }
        }
    }

    fn mark(&mut self, index: usize, place: usize) {
        if !std::mem::replace(&mut self.stacks[index].defs[place].reached, true) {
            self.work.push((index, place));
        }
    }

    fn keep_layer(&mut self, index: u32) {
        let (layer, _, kept) = &mut self.layers[index as usize];
        if !std::mem::replace(kept, true) {
            let literal = layer.literal;
            self.follow(&literal.uses, index, None);
        }
    }

    fn follow(&mut self, uses: &Uses, layer: u32, own: Option<usize>) {
        if uses.any {
            // One scan for each such layer could be quadratic; keeping everything is as right.
            if !std::mem::replace(&mut self.keep_all, true) {
                for index in 0..self.stacks.len() {
                    (0..self.stacks[index].defs.len()).for_each(|place| self.mark(index, place));
                }
            }
            return;
        }
        for name in &uses.names {
            if let Some(index) = self.stacks.get_index_of(name) {
                self.mark_below(index, layer);
            }
        }
        if let Some(index) = own.filter(|_| uses.own) {
            self.mark_below(index, layer);
        }
    }

    fn mark_below(&mut self, index: usize, layer: u32) {
        let below = self.stacks[index].defs.partition_point(|candidate| candidate.def.level <= 2 * layer);
        if let Some(place) = below.checked_sub(1) {
            self.mark(index, place);
        }
    }

    fn lay_out(self, in_place: bool) -> (Layout, Vec<Option<Source>>) {
        let mut slots = Slots {
            operands: self.operands,
            in_place,
            rules: Vec::new(),
            sources: Vec::new(),
            free: Vec::new(),
        };
        if in_place {
            slots.reserve_in_place(&self);
        }
        let mut layout = Layout::default();
        let mut levels = Vec::with_capacity(2 * self.layers.len() + 1);
        for &(layer, operand, kept) in &self.layers {
            let level = 2 * layout.layers.len() as u32;
            levels.extend([level, level + u32::from(kept)]);
            if kept {
                let slot = if in_place && operand == 0 { layer.slot } else { slots.rules.len() as u32 };
                for (rule, offset) in layer.rules().zip(0..) {
                    slots.put(slot + offset, rule, operand, layer.slot + offset);
                }
                layout.layers.push(Layer { slot, ..layer });
            }
        }
        levels.push(2 * layout.layers.len() as u32);
        for (&name, &Stack { ref defs, var, hidden }) in &self.stacks {
            let first = layout.defs.len() as u32;
            for &Candidate { def, operand, .. } in defs.iter().filter(|candidate| candidate.reached) {
                let slot = def.rule(var).map_or(0, |rule| slots.place(rule, operand, def.slot));
                layout.defs.push(Def { level: levels[def.level as usize], slot, ..def });
            }
            layout.attrs.push(Attr { name, first, last: layout.defs.len() as u32 - 1, var, hidden });
        }
        let founders = &self.operands[..if in_place { 1 } else { self.operands.len() }];
        layout.origins = founders.iter().flat_map(|shape| shape.origins.iter().copied()).collect();
        layout.origins.sort_unstable();
        layout.origins.dedup();
        layout.stamp = founders.iter().any(|shape| shape.stamp.is_some()).then(|| slots.unused());
        layout.may_have_base = self.operands.iter().any(|shape| shape.may_have_base);
        let caught =
            self.operands.iter().zip(0..).filter_map(|(shape, operand)| Some((operand, shape.caught?)));
        layout.caught = caught.last().map(|(operand, slot)| slots.place(Rule::Value, operand, slot));
        layout.rules = slots.rules;
        (layout, slots.sources)
    }
}

struct Slots<'a> {
    operands: &'a [Rec<Shape>],
    in_place: bool,
    rules: Vec<Rule>,
    sources: Vec<Option<Source>>,
    free: Vec<u32>,
}

impl Slots<'_> {
    fn reserve_in_place(&mut self, merger: &Merger<'_>) {
        let first = self.operands[0];
        let mut taken = vec![false; first.rules.len()];
        for layer in &first.layers {
            taken[layer.slot as usize..][..layer.rules().count()].fill(true);
        }
        for candidate in merger.stacks.values().flat_map(|stack| &stack.defs) {
            if candidate.reached && candidate.operand == 0 && candidate.def.rule(false).is_some() {
                taken[candidate.def.slot as usize] = true;
            }
        }
        if let Some(slot) = first.caught {
            taken[slot as usize] = true;
        }
        self.free = (0..taken.len() as u32).filter(|slot| !taken[*slot as usize]).collect();
        self.rules = vec![Rule::Value; taken.len()];
        self.sources = vec![None; taken.len()];
    }

    fn unused(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.rules.push(Rule::Value);
            self.sources.push(None);
            self.rules.len() as u32 - 1
        })
    }

    fn place(&mut self, rule: Rule, operand: u32, from: u32) -> u32 {
        let slot = if self.in_place && operand == 0 { from } else { self.unused() };
        self.put(slot, rule, operand, from);
        slot
    }

    fn put(&mut self, slot: u32, rule: Rule, operand: u32, from: u32) {
        let slot = slot as usize;
        if slot == self.rules.len() {
            self.rules.push(rule);
            self.sources.push(None);
        }
        let stays = self.in_place && operand == 0;
        let copied_by =
            if stays { Rule::Value } else { self.operands[operand as usize].rules[from as usize] };
        self.rules[slot] = rule;
        self.sources[slot] = Some(Source { operand, slot: from, rule: copied_by });
    }
}
