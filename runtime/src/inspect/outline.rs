//! A method and the objects around it, as far as they can be seen without running code. The checker tries the
//! method in these surroundings.

use std::sync::Arc;

use phiscript_syntax::{Source, Span};

use crate::code::Func;
use crate::native::Callable;
use crate::object::{Def, DefKind, Home, Query};
use crate::value::Object;
use crate::{Class, Gc, Native, Outcome, Realm, Rec, Role, Str, Value, Vm};

/// An outline gives up on the rest of an object after this many attributes and decoratees.
const MOST_PARTS: usize = 256;

/// What a call of some attribute would run.
pub enum MethodOutline {
    /// A function that is written in Rust.
    Native(Rec<Native>),
    /// A function that a script defined.
    Script {
        /// Its file.
        source: Arc<Source>,
        /// Its name there, or else its start.
        span: Span,
        /// The realm whose globals it sees.
        realm: Rec<Realm>,
        /// For an object's method: `self`, the holder and `super`.
        around: Option<Box<[Outline; 3]>>,
    },
}

/// The attributes of an object and of its decoratees.
pub struct Outline {
    /// In the order of a search, so the first of a name wins.
    pub attributes: Vec<(Gc<Str>, Glimpse)>,
    /// Whether there are no more, but for those of `host`.
    pub is_whole: bool,
    /// The type of the host's value that the search ends in.
    pub host: Option<Rec<Class>>,
}

/// What an attribute of an [`Outline`] is.
pub enum Glimpse {
    /// This value, for good.
    Value(Value),
    /// A method of the same literal that has the same `self`, with the span of its name.
    Sibling(Span),
    /// It can change, or has yet to be computed.
    Unknown,
}

impl Vm {
    /// The function that `object.name` is, unless that can change or it is a library's script.
    pub fn outline_method(&mut self, object: Value, name: Gc<Str>) -> Outcome<Option<MethodOutline>> {
        let Some(found) = self.find(object, Query::peek(name))? else { return Ok(None) };
        let callable = match (found.method(), found.home) {
            (Some(method), _) => method,
            (None, Home::Def { holder, def, var: false, .. }) => match settled_value(holder, &def) {
                Some(value) => Callable::of(value, Value::NULL),
                None => return Ok(None),
            },
            (None, Home::Member(member)) if member.role == Role::Static => {
                Callable::of(member.value, Value::NULL)
            }
            _ => return Ok(None),
        };
        let Some(code) = callable.code else {
            return Ok(callable.head.as_native().map(MethodOutline::Native));
        };
        let (Some(unit), Some(span)) = (code.unit.filter(|unit| !unit.is_library), span_of(&code)) else {
            return Ok(None);
        };
        let mut around = None;
        if let Some(holder) = callable.head.as_object().filter(|it| !it.header.has(Object::EXTENSION)) {
            let (layer, receiver) = (callable.head.extra(), callable.receiver);
            let siblings = (receiver.as_any_object() == Some(holder)).then_some(layer);
            around = Some(Box::new([
                self.outline(receiver, None, siblings)?,
                self.outline(holder.into(), None, siblings)?,
                self.outline(holder.into(), Some(layer), None)?,
            ]));
        }
        Ok(Some(MethodOutline::Script { source: unit.file.0.clone(), span, realm: unit.realm, around }))
    }

    /// Of the first object, only what is `below` that layer counts, and the methods of the layer `siblings` are named.
    fn outline(
        &mut self,
        mut at: Value,
        mut below: Option<u32>,
        mut siblings: Option<u32>,
    ) -> Outcome<Outline> {
        let mut outline = Outline { attributes: Vec::new(), is_whole: false, host: None };
        let mut parts = 0;
        while let Some(object) = at.as_any_object() {
            let shape = self.settled(object)?;
            parts += 1 + shape.attrs.len();
            if parts > MOST_PARTS {
                return Ok(outline);
            }
            for attr in shape.attrs.iter().filter(|attr| !attr.name.is_decoratee()) {
                let is_visible = |def: &&Def| below.is_none_or(|layer| def.level <= 2 * layer);
                let Some(def) = shape.defs_of(attr).iter().rfind(is_visible) else { continue };
                let glimpse = match def.code {
                    Some(code) if def.kind == DefKind::Method && Some(def.layer()) == siblings => {
                        span_of(&code).map(Glimpse::Sibling)
                    }
                    _ => settled_value(object, def).filter(|_| !attr.var).map(Glimpse::Value),
                };
                outline.attributes.push((attr.name, glimpse.unwrap_or(Glimpse::Unknown)));
            }
            (below, siblings) = (None, None);
            let Some(def) = shape.decoratee else {
                return Ok(Outline { is_whole: shape.caught.is_none(), ..outline });
            };
            let can_change = shape.attrs.iter().any(|attr| attr.var && attr.name.is_decoratee());
            let Some(decoratee) = settled_value(object, &def).filter(|_| !can_change) else {
                return Ok(outline);
            };
            at = decoratee;
        }
        outline.host = at.as_host().map(|host| host.class).filter(|class| class.stands_for.get().is_none());
        Ok(Outline { is_whole: outline.host.is_some(), ..outline })
    }
}

fn span_of(code: &Func) -> Option<Span> {
    code.compiled().map(|function| function.span)
}

/// What the slot of `def` holds, if it has one and that has been computed.
fn settled_value(holder: Gc<Object>, def: &Def) -> Option<Value> {
    def.rule(false)?;
    let value = holder.slots().get(def.slot as usize)?.get();
    (value.is_ready() && !value.same(Value::SKIPPED) && value.as_thunk().is_none()).then_some(value)
}
