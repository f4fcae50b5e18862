//! Layers over a *base*: a sealed object or a host value on the left of `with`.
//!
//! A base cannot be merged with the layers, so it becomes their decoratee. A void in a layer would then hide the
//! base's attribute, where over an open object it only asks for it. So before any layer is laid over a base, the
//! voids that the base answers are taken out of it.

use std::collections::HashMap;

use super::literal::ByAddress;
use super::merge::{Options, Supplied};
use super::{Def, DefKind, Home, Layout, Query, Rule};
use crate::data::Known;
use crate::value::Object;
use crate::{Gc, Outcome, Value, Vm};

impl Vm {
    /// `{ @: base }`.
    pub(super) fn wrap(&mut self, base: Value) -> Outcome<Gc<Object>> {
        let mut layout = Layout { may_have_base: true, ..Layout::default() };
        let slot = layout.new_slot(Rule::Value);
        layout.push(self.known(Known::Decoratee)?, Def::bare(DefKind::Value, slot), false, false);
        let shape = self.shape(layout)?;
        self.new_object(shape, |_| base)
    }

    /// `{ @: base } with layer`, for any `base`.
    pub fn decorate(&mut self, base: Value, layer: Value) -> Outcome {
        self.layer_of(layer, "a decorator")?;
        let lower = self.wrap(base)?;
        self.with(lower.into(), layer)
    }

    /// `upper` as it is to be laid on `lower`: itself, or a copy without the voids that the base of `lower` answers.
    #[inline]
    pub(super) fn fitted(&mut self, lower: Gc<Object>, upper: Gc<Object>) -> Outcome<Gc<Object>> {
        if lower.shape().may_have_base { self.fitted_to_base(lower, upper) } else { Ok(upper) }
    }

    #[inline(never)]
    fn fitted_to_base(&mut self, lower: Gc<Object>, upper: Gc<Object>) -> Outcome<Gc<Object>> {
        let shape = upper.shape();
        if !shape.defs.iter().any(Def::is_unfilled) {
            return Ok(upper);
        }
        let below = self.settled(lower)?;
        // Only `wrap` makes an `@` that no source text has.
        let Some(base) = below.decoratee.filter(|def| def.file.is_none()) else { return Ok(upper) };
        let base = lower.slots()[base.slot as usize].get();
        let mut supplied = HashMap::<_, _, ByAddress>::default();
        for attr in &shape.attrs {
            // A void that does not win counts too, since `super` can reach it.
            let asks = shape.defs_of(attr).iter().any(Def::is_unfilled) && !attr.name.is_decoratee();
            if asks && below.attr(attr.name).is_none() {
                self.spend(4)?;
                let found = self.find(base, Query::peek(attr.name))?;
                supplied.extend(found.map(|found| (attr.name, Supplied::by(&found.home))));
            }
        }
        if supplied.is_empty() {
            return Ok(upper);
        }
        let plan = self.plan(&[upper], Options { supplied: Some(&supplied), ..Options::default() })?;
        self.combined(plan, &[upper])
    }
}

impl Supplied {
    fn by(home: &Home) -> Supplied {
        match *home {
            Home::Def { def, var, hidden, .. } => Supplied { kind: def.kind, var, hidden },
            Home::Member(_) | Home::Dynamic(..) => {
                Supplied { kind: DefKind::Value, var: false, hidden: false }
            }
        }
    }
}
