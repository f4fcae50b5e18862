//! The common case of a method call from Rust, which has no site with a cache: the object has the function itself.

use super::{Def, DefKind, Shape};
use crate::code::Func;
use crate::heap::Part;
use crate::value::Object;
use crate::{Gc, Rec, Root, Str, Value, Vm};

/// Script code with its receiver. It is no more rooted than a [`Value`] is.
#[derive(Clone, Copy)]
pub struct OwnFunction {
    pub(crate) code: Part<Func>,
    pub(crate) head: Value,
    pub(crate) receiver: Value,
}

/// Where an object has had a function, for as long as it keeps its shape.
pub struct KnownFunction {
    object: Gc<Object>,
    shape: Rec<Shape>,
    def: Def,
    _roots: [Root; 2],
}

#[inline(always)]
fn own_definition(object: Gc<Object>, name: Gc<Str>) -> Option<Def> {
    let shape = Some(object.shape()).filter(|shape| !shape.deferred && !shape.has_assertions)?;
    Some(*shape.winner(shape.attr(name)?))
        .filter(|def| !matches!(def.kind, DefKind::Getter | DefKind::Removed))
}

#[inline(always)]
fn function_of(object: Gc<Object>, def: &Def) -> Option<OwnFunction> {
    if def.kind == DefKind::Method {
        let receiver = Value::from(object);
        return Some(OwnFunction { code: def.code?, head: receiver.with_extra(def.layer()), receiver });
    }
    let closure = object.slots().get(def.slot as usize)?.get().as_closure()?;
    Some(OwnFunction { code: closure.func, head: closure.into(), receiver: Value::NULL })
}

impl Value {
    /// What `self.name(…)` calls, if that is the object's own method, or a closure in one of its slots.
    #[inline(always)]
    pub fn own_function(self, name: Gc<Str>) -> Option<OwnFunction> {
        let object = self.as_object()?;
        function_of(object, &own_definition(object, name)?)
    }
}

impl Vm {
    /// Does the search of [`Value::own_function`] ahead of many calls.
    pub fn know_function(&mut self, value: Value, name: Gc<Str>) -> Option<KnownFunction> {
        let object = value.as_object()?;
        let (shape, def) = (object.shape(), own_definition(object, name)?);
        Some(KnownFunction {
            object,
            shape,
            def,
            _roots: [value, Value::opaque(shape)].map(|kept| self.root(kept)),
        })
    }
}

impl KnownFunction {
    /// The rest of that search. The caller has the machine.
    #[inline(always)]
    pub fn now(&self) -> Option<OwnFunction> {
        if self.object.shape() == self.shape { function_of(self.object, &self.def) } else { None }
    }
}
