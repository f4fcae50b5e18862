//! Application: a copy with voids filled.

use std::cell::Cell;

use super::{DefKind, Layout, Rule, Shape};
use crate::error::{quoted, suggestion};
use crate::value::Object;
use crate::{Gc, Outcome, Rec, Str, Value, Vm, fail};

/// How many ways of applying it a shape remembers.
const REMEMBERED: usize = 8;

/// What one pattern of arguments does to one shape. The slots stay where they are.
pub(crate) struct Application {
    /// The names of the last arguments.
    pub names: Box<[Gc<Str>]>,
    /// The slot of each argument.
    pub slots: Box<[u32]>,
    pub shape: Rec<Shape>,
}

impl Vm {
    /// Applies `template`, which is an object. `names` are those of the last arguments.
    #[inline(never)]
    pub(crate) fn apply_to(
        &mut self,
        template: Value,
        object: Gc<Object>,
        args: &[Cell<Value>],
        names: &[Gc<Str>],
    ) -> Outcome {
        let shape = self.settled(object)?;
        self.spend((shape.rules.len() + shape.defs.len()) / 2)?;
        let known = shape.applications.borrow();
        let copy = match known.iter().find(|plan| plan.slots.len() == args.len() && *plan.names == *names) {
            Some(plan) => self.follow(plan, object, args)?,
            None => {
                drop(known);
                self.apply_anew(object, args, names)?
            }
        };
        Ok(if template.is_sealed() { Value::sealed(copy) } else { copy.into() })
    }

    /// Applies an object: `template(positional…, name: value…)`.
    pub fn apply(&mut self, template: Value, positional: &[Value], named: &[(Gc<Str>, Value)]) -> Outcome {
        let Some(object) = template.as_any_object() else {
            fail!(Type, "cannot apply {}", template.type_name())
        };
        let args: Vec<_> =
            positional.iter().chain(named.iter().map(|(_, value)| value)).copied().map(Cell::new).collect();
        let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
        self.apply_to(template, object, &args, &names)
    }

    #[inline]
    fn follow(
        &mut self,
        plan: &Application,
        template: Gc<Object>,
        args: &[Cell<Value>],
    ) -> Outcome<Gc<Object>> {
        let (slots, rules) = (template.slots(), &plan.shape.rules);
        let slot = |slot: usize| match rules[slot] {
            Rule::Value | Rule::Void => slots[slot].get(),
            Rule::Formula | Rule::Var => Value::PENDING,
        };
        let copy = self.new_object(plan.shape, slot)?;
        let filled = copy.slots();
        for (slot, arg) in plan.slots.iter().zip(args) {
            filled[*slot as usize].overwrite(&mut self.heap, Value::load(arg));
        }
        Ok(copy)
    }

    #[cold]
    fn apply_anew(
        &mut self,
        template: Gc<Object>,
        args: &[Cell<Value>],
        names: &[Gc<Str>],
    ) -> Outcome<Gc<Object>> {
        let shape = template.shape();
        self.room_for_layout(shape.size())?;
        let (mut layout, slots) = fill(&shape, args.len() - names.len(), names)?;
        if self.shapes.keeps_history {
            self.note_arguments(&mut layout, template, &slots);
        }
        let plan = Application { names: names.into(), slots, shape: self.shape(layout)? };
        let copy = self.follow(&plan, template, args)?;
        if shape.applications.borrow().len() < REMEMBERED && !self.shapes.keeps_history {
            self.charge_to(shape, 2 * size_of::<Application>() + 12 * args.len())?;
            shape.applications.edit(&mut self.heap, |known| known.push(plan));
        }
        Ok(copy)
    }
}

fn fill(shape: &Shape, positional: usize, names: &[Gc<Str>]) -> Outcome<(Layout, Box<[u32]>)> {
    let mut layout: Layout = Layout::clone(shape);
    let voids = || shape.attrs.iter().filter(|attr| shape.winner(attr).is_unfilled());
    if voids().count() < positional {
        let (count, plural) = (voids().count(), if voids().count() == 1 { "" } else { "s" });
        fail!(
            Argument,
            "too many arguments: the object has {count} unfilled void{plural}, but got {positional}"
        );
    }
    let mut attrs: Vec<_> = voids().take(positional).collect();
    for name in names {
        match shape.attr(*name).filter(|attr| shape.winner(attr).kind != DefKind::Removed) {
            Some(attr) => attrs.push(attr),
            None => {
                let near = suggestion(name.as_str(), shape.attrs.iter().map(|attr| attr.name.as_str()));
                fail!(Missing, "the object has no attribute {} to fill{near}", quoted(name.as_str()));
            }
        }
    }
    let mut slots = Vec::with_capacity(attrs.len());
    for attr in attrs {
        let def = &mut layout.defs[attr.last as usize];
        if !def.is_unfilled() {
            fail!(Argument, "{} is already filled; use `with` to override it", quoted(attr.name.as_str()));
        }
        (def.kind, def.code, def.conditional, def.filled) = (DefKind::Value, None, false, true);
        layout.rules[def.slot as usize] = Rule::Value;
        slots.push(def.slot);
    }
    Ok((layout, slots.into()))
}
