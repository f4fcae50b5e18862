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
    /// How many arguments there are.
    pub count: usize,
    /// What each slot of the copy gets.
    pub sources: Box<[Source]>,
    pub shape: Rec<Shape>,
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    Argument(u32),
    Template,
    Pending,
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
        let copy = match known.iter().find(|plan| plan.count == args.len() && *plan.names == *names) {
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

    #[inline(always)]
    fn follow(
        &mut self,
        plan: &Application,
        template: Gc<Object>,
        args: &[Cell<Value>],
    ) -> Outcome<Gc<Object>> {
        self.new_object(plan.shape, |slot| match plan.sources[slot] {
            Source::Argument(index) => Value::load(&args[index as usize]),
            Source::Template => template.slots()[slot].get(),
            Source::Pending => Value::PENDING,
        })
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
        let source = |rule: &Rule| match rule {
            Rule::Value | Rule::Void => Source::Template,
            Rule::Formula | Rule::Var => Source::Pending,
        };
        let mut sources: Box<[Source]> = layout.rules.iter().map(source).collect();
        slots.iter().zip(0..).for_each(|(slot, index)| sources[*slot as usize] = Source::Argument(index));
        let plan =
            Application { names: names.into(), count: args.len(), sources, shape: self.shape(layout)? };
        let copy = self.follow(&plan, template, args)?;
        if shape.applications.borrow().len() < REMEMBERED && !self.shapes.keeps_history {
            self.charge_to(
                shape,
                2 * size_of::<Application>() + size_of_val(names) + size_of_val(&*plan.sources),
            )?;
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
