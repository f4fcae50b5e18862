//! Keeping the `super` chains short that a loop of overrides makes.
//!
//! After `n` rounds of `o = o with { a += 1 }`, `a` has `n` definitions, and each copy would run them all. So before
//! `with` adds to a long chain, it looks for two kinds of definition that no script can tell from something cheaper:
//!
//! - A formula that has the same result in every copy becomes that value. Nothing then reaches those below it.
//! - A *patch*, such as `p with { x: i }`, is left out if the same patch comes both before and after it. The earlier
//!   one has given its attributes their positions, and the later one replaces their values.
//!
//! The winning definition stays as it is, and so does everything in an engine that keeps history.

use std::collections::{HashMap, HashSet};

use super::literal::ByAddress;
use super::merge::Options;
use super::rehearse::{Effect, Formula, Patch};
use super::{Attr, Def, DefKind, Layout, Rule};
use crate::code::Func;
use crate::heap::Part;
use crate::value::Object;
use crate::{Gc, Outcome, Str, Value, Vm};

/// The number of definitions from which a chain is shortened.
const LONG: usize = 8;

type Names = HashSet<Gc<Str>, ByAddress>;

/// What becomes of a definition.
enum Fate {
    Stays,
    Becomes(Value),
    Goes,
}

/// A patch in an unbroken run of them, with its index among the definitions of its attribute.
struct Seen {
    index: usize,
    code: Part<Func>,
    patch: Patch,
}

impl Layout {
    /// Whether `attr` has many definitions, and a loop made them. What was written out by hand is left alone.
    pub(super) fn has_long_chain(&self, attr: &Attr) -> bool {
        let [lower @ .., winner] = self.defs_of(attr) else { return false };
        // The slots of a `var` hold what was assigned, and not what their formulas gave.
        lower.len() >= LONG
            && !attr.var
            && winner.code.is_some()
            && lower.iter().any(|def| def.code == winner.code)
    }

    /// The names that are read through `super` by anything but a definition of that name. `None` if any may be.
    fn watched_names(&self) -> Option<Names> {
        let of_attrs = self.attrs.iter().flat_map(|attr| {
            self.defs_of(attr).iter().filter_map(|def| Some((&def.code.as_ref()?.uses, Some(attr.name))))
        });
        let mut names = Names::default();
        for (uses, own) in of_attrs.chain(self.layers.iter().map(|layer| (&layer.literal.uses, None))) {
            if uses.any {
                return None;
            }
            names.extend(uses.names.iter().filter(|name| Some(**name) != own));
        }
        Some(names)
    }
}

impl Vm {
    /// `object` as the left side of `with`: itself, or a copy that has shorter chains.
    #[inline]
    pub(super) fn shortened(&mut self, object: Gc<Object>) -> Outcome<Gc<Object>> {
        if object.shape().has_long_chain && !self.shapes.keeps_history {
            self.shorten(object)
        } else {
            Ok(object)
        }
    }

    #[cold]
    fn shorten(&mut self, object: Gc<Object>) -> Outcome<Gc<Object>> {
        let shape = object.shape();
        self.spend(2 * shape.size())?;
        self.room_for_layout(shape.size())?;
        let Some(watched) = shape.watched_names() else { return Ok(object) };
        let mut layout = Layout { attrs: Vec::new(), defs: Vec::new(), ..shape.layout.clone() };
        let mut slots: Vec<_> = object.slots().iter().map(|slot| slot.get()).collect();
        let mut has_changed = false;
        for attr in &shape.attrs {
            let mut fates = match shape.has_long_chain(attr) {
                true => self.fates(object, attr, watched.contains(&attr.name))?.into_iter(),
                false => Vec::new().into_iter(),
            };
            let first = layout.defs.len() as u32;
            for def in shape.defs_of(attr) {
                match fates.next().unwrap_or(Fate::Stays) {
                    Fate::Stays => layout.defs.push(*def),
                    Fate::Goes => has_changed = true,
                    Fate::Becomes(value) => {
                        layout.defs.push(Def { kind: DefKind::Value, code: None, ..*def });
                        (layout.rules[def.slot as usize], slots[def.slot as usize]) = (Rule::Value, value);
                        has_changed = true;
                    }
                }
            }
            layout.attrs.push(Attr { first, last: layout.defs.len() as u32 - 1, ..*attr });
        }
        if !has_changed {
            return Ok(object);
        }
        let shape = self.shape(layout)?;
        let draft = self.new_object(shape, |slot| shape.rules[slot].copied(slots[slot]))?;
        // Merging drops what nothing reaches any more.
        let plan = self.plan(&[draft], Options::default())?;
        self.combined(plan, &[draft])
    }

    /// One for each definition of `attr` but the winner. If `is_watched`, other code can see into the chain.
    fn fates(&mut self, object: Gc<Object>, attr: &Attr, is_watched: bool) -> Outcome<Vec<Fate>> {
        let shape = object.shape();
        let defs = shape.defs_of(attr);
        let (mut fates, mut run, mut below) = (Vec::with_capacity(defs.len()), Vec::new(), None);
        for (index, def) in defs[..defs.len() - 1].iter().enumerate() {
            let effect = self.effect_of(object, attr.name, def, below)?;
            below = if let Some(Effect::Constant(value)) = effect { Some(value) } else { None };
            fates.push(below.filter(|_| def.kind == DefKind::Formula).map_or(Fate::Stays, Fate::Becomes));
            match (effect, def.code) {
                (Some(Effect::Patch(patch)), Some(code)) if !is_watched => {
                    run.push(Seen { index, code, patch })
                }
                _ => drop_repeats(&std::mem::take(&mut run), &mut fates),
            }
        }
        drop_repeats(&run, &mut fates);
        Ok(fates)
    }

    fn effect_of(
        &mut self,
        object: Gc<Object>,
        name: Gc<Str>,
        def: &Def,
        below: Option<Value>,
    ) -> Outcome<Option<Effect>> {
        let slot = |slot: u32| object.slots()[slot as usize].get();
        match (def.kind, def.code) {
            (DefKind::Value, _) => {
                Ok(Some(slot(def.slot)).filter(|value| value.is_ready()).map(Effect::Constant))
            }
            (DefKind::Formula, Some(code)) => {
                let layer = object.shape().layers[def.layer() as usize];
                let captures = (layer.literal.captures > 0).then(|| slot(layer.slot).as_values()).flatten();
                let captures: Vec<_> =
                    captures.iter().flat_map(|all| all.items()).map(|it| it.get()).collect();
                self.rehearse(Formula {
                    name,
                    code,
                    captures: &captures,
                    below,
                    has_run: slot(def.slot).is_ready(),
                })
            }
            // A default is not among these, since it gives way if the object is ever on the right side of `with`.
            _ => Ok(None),
        }
    }
}

/// Keeps only the first and the last of each patch in `run`.
fn drop_repeats(run: &[Seen], fates: &mut [Fate]) {
    // An attribute that one patch replaces gets its own attributes' positions anew from the patches that follow.
    let patched: Names = run.iter().flat_map(|seen| seen.patch.patches.iter().copied()).collect();
    if run.iter().flat_map(|seen| &seen.patch.replaces).any(|name| patched.contains(name)) {
        return;
    }
    let mut ends = HashMap::<_, [usize; 2], ByAddress>::default();
    for seen in run {
        let [first, last] = ends.entry((seen.code, &seen.patch)).or_insert([seen.index; 2]);
        if first != last {
            fates[*last] = Fate::Goes;
        }
        *last = seen.index;
    }
}
