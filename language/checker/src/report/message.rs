//! The words for each fault.

use phiscript_syntax::nearest;

use super::Report;
use crate::api::Type;
use crate::infer::Solver;
use crate::model::check::{Callee, Fault};
use crate::model::row::MemberKind;
use crate::model::table::{DECORATEE, Name};
use crate::model::value::Atom;
use crate::program::Location;

pub(super) struct Wording {
    pub code: &'static str,
    pub message: String,
    pub definition: Option<Location>,
    /// Where the object at fault is put together, if that is not where it is written.
    pub made_at: Option<Location>,
}

/// A name from a script in backquotes, short and on one line.
pub(super) fn quoted(name: &str) -> String {
    const MAX_CHARACTERS: usize = 60;
    let escape = |it: char| if it.is_control() { it.escape_default().to_string() } else { it.to_string() };
    let shown: String = name.chars().take(MAX_CHARACTERS).map(escape).collect();
    format!("`{shown}{}`", if name.chars().nth(MAX_CHARACTERS).is_some() { "…" } else { "" })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn suggestion(near: Option<&str>) -> String {
    near.map(|near| format!(": did you mean {}?", quoted(near))).unwrap_or_default()
}

impl<'a> Report<'_, 'a> {
    pub(super) fn word(&self, solver: &mut Solver<'a>, fault: &Fault<'a>) -> Wording {
        if let Fault::Missing { on, name, below } = *fault {
            let decoratee = on
                .object()
                .and_then(|object| Some((object, solver.own_definition(object, DECORATEE, None)?)));
            return match decoratee.filter(|(_, own)| own.member.kind == MemberKind::Void(None)) {
                Some((object, own)) => self.word(
                    solver,
                    &Fault::Unfilled { object, name: DECORATEE, definition: own.member.at, exported: false },
                ),
                None => self.word_missing(solver, on, name, below),
            };
        }
        if let Some(wording) = self.word_for_interface(solver, fault) {
            return wording;
        }
        let voids = match *fault {
            Fault::NoSuchVoid { object, .. } => solver.unfilled_voids(object),
            _ => Vec::new(),
        };
        let solver = &*solver;
        let name = |name: Name| quoted(solver.text(name));
        let kind = |atom| self.catalogue.kind_of(solver, atom);
        let misfit = |found, expected| self.misfit(solver, found, expected);
        let subject = |atom| self.subject(solver, atom);
        let written = |atom| written_at(solver, atom);
        let mut made_at = None;
        let (code, message, definition) = match *fault {
            // These have been worded above.
            Fault::Missing { .. }
            | Fault::MissingMethod { .. }
            | Fault::MethodCall { .. }
            | Fault::MethodResult { .. }
            | Fault::MissingLive { .. } => ("missing-attribute", String::new(), None),
            Fault::Unfilled { object, name: void, definition, exported } => {
                made_at = Some(solver.objects.table[object].made_at);
                let fate = if exported { "exported" } else { "read" };
                (
                    "unfilled-void",
                    format!("the void {} is {fate}, but nothing has filled it", name(void)),
                    definition,
                )
            }
            Fault::AlreadyFilled { name: void, definition } => (
                "already-filled",
                format!("{} is already filled: use `with` to override it", name(void)),
                definition,
            ),
            Fault::NoSuchVoid { object, name: void } => {
                let near =
                    suggestion(nearest(solver.text(void), voids.iter().map(|void| solver.text(void.0))));
                let template = Atom::Object(object);
                (
                    "missing-attribute",
                    format!("{} has no void {}{near}", subject(template), name(void)),
                    written(template),
                )
            }
            Fault::TooManyFills { object, given, voids } => {
                let (template, voids) = (Atom::Object(object), counted(voids, "unfilled void"));
                let message =
                    format!("{} has {voids}, but is given {}", subject(template), counted(given, "argument"));
                ("argument-count", message, written(template))
            }
            Fault::Count { callee, given } => {
                let Parameters { names, least, most } = parameters(solver, callee);
                let wanted = match most {
                    Some(most) if most == least => counted(most, "argument"),
                    Some(most) => format!("{least} to {most} arguments"),
                    None => format!("at least {}", counted(least, "argument")),
                };
                let list = if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) };
                let (label, at) = self.callee(solver, callee);
                ("argument-count", format!("{label} takes {wanted}{list}, but is given {given}"), at)
            }
            Fault::NoSuchParameter { callee, name: wanted } => {
                let near = suggestion(nearest(solver.text(wanted), parameters(solver, callee).names));
                let (label, at) = self.callee(solver, callee);
                ("argument-name", format!("{label} has no parameter {}{near}", name(wanted)), at)
            }
            Fault::GivenTwice { callee, name: twice } => {
                let (label, at) = self.callee(solver, callee);
                ("argument-name", format!("{label} is given {} twice", name(twice)), at)
            }
            Fault::LazyArgument { callee } => {
                let (label, at) = self.callee(solver, callee);
                (
                    "argument-name",
                    format!("{label} is a function, so it takes `name: value`, not `name = value`"),
                    at,
                )
            }
            Fault::NotCallable { found } => {
                ("type-mismatch", format!("{} cannot be called", subject(found)), None)
            }
            Fault::Argument { native, parameter, expected, found } => {
                let label = self.callee(solver, Callee::Native(native)).0;
                let message = format!(
                    "{label} needs {expected} for {}, not {}",
                    quoted(parameter),
                    misfit(found, expected)
                );
                ("type-mismatch", message, written(found))
            }
            Fault::Mismatch { needed, found, definition } => {
                ("type-mismatch", format!("{needed}, not {}", kind(found)), definition.or(written(found)))
            }
            Fault::Store { expected, found } => (
                "type-mismatch",
                format!("the host keeps {expected} here, not {}", misfit(found, expected)),
                written(found),
            ),
            Fault::Returned { expected, found } => (
                "type-mismatch",
                format!("the function given here must give {expected}, not {}", misfit(found, expected)),
                None,
            ),
            Fault::Operator { symbol, left, right, definition } => {
                let right = right.map(|right| format!(" and {}", kind(right))).unwrap_or_default();
                ("type-mismatch", format!("`{symbol}` does not take {}{right}", kind(left)), definition)
            }
            Fault::NotAssignable { on, name: target, definition } => {
                let reason = if definition.is_some() || on.object().is_some() {
                    "is not a `var`"
                } else {
                    "is read-only"
                };
                ("not-assignable", format!("cannot assign to {}: it {reason}", name(target)), definition)
            }
            Fault::Sealed { object } => {
                let sealed = Atom::Sealed(object);
                (
                    "sealed",
                    format!("{} is sealed here, so it cannot be extended", subject(sealed)),
                    written(sealed),
                )
            }
            Fault::BuiltInOverride { ty, name: member } => {
                let message = format!(
                    "`extend` cannot override {} of the built-in type {}",
                    name(member),
                    solver.text(ty)
                );
                ("sealed", message, None)
            }
            Fault::DataOnType { name: member } => (
                "type-mismatch",
                format!("a type takes only methods and getters, and {} is neither", name(member)),
                None,
            ),
            Fault::Import { path, reason } => {
                ("import", format!("cannot import {}: {reason}", quoted(path)), None)
            }
            Fault::Destructure { wanted, found } => (
                "type-mismatch",
                format!("this takes apart {}, but the list has {found}", counted(wanted, "element")),
                None,
            ),
            Fault::EntryResult { entry, found } => {
                let (entry, result) = (quoted(&entry.name), &entry.signature.result);
                (
                    "type-mismatch",
                    format!("the host needs {result} from {entry}, not {}", misfit(found, result)),
                    None,
                )
            }
        };
        Wording { code, message, definition, made_at }
    }

    fn word_missing(&self, solver: &mut Solver<'a>, on: Atom, name: Name, below: bool) -> Wording {
        let offered = solver.ask(|solver| solver.attribute_names(on));
        let near = nearest(solver.text(name), offered.iter().map(|&it| solver.text(it)));
        let similar = near.and_then(|near| {
            let near = solver.name(near);
            solver.ask(|solver| solver.find(on, near).hits.iter().find_map(|hit| hit.location()))
        });
        let (name, near) = (quoted(solver.text(name)), suggestion(near));
        let message = match on {
            _ if below => format!("`super` has no attribute {name}{near}"),
            _ => format!("{} has no attribute {name}{near}", self.subject(solver, on)),
        };
        let made_at = on.object().map(|object| solver.objects.table[object].made_at);
        Wording { code: "missing-attribute", message, definition: similar.or(made_at), made_at: None }
    }

    /// What to call a value that does not fit `expected`. If a list or map is wanted and given, its items are at fault.
    pub(super) fn misfit(&self, solver: &Solver<'a>, found: Atom, expected: &Type) -> String {
        let options =
            if let Type::Union(options) = expected { options } else { std::slice::from_ref(expected) };
        let by_items = options.iter().find_map(|option| {
            let (noun, collection, wanted) = match (option, found) {
                (Type::List(wanted), Atom::List(list)) => ("list", list, wanted),
                (Type::Map(_, wanted), Atom::Map(map)) => ("map", map, wanted),
                _ => return None,
            };
            let item = solver.cells.peek(solver.collections.table[collection].elements()).iter().next()?;
            Some(format!("a {noun} that holds {}", self.misfit(solver, item, wanted)))
        });
        by_items.unwrap_or_else(|| self.catalogue.kind_of(solver, found))
    }

    /// What to call a value at the start of a sentence.
    pub(super) fn subject(&self, solver: &Solver<'a>, atom: Atom) -> String {
        match atom.object() {
            Some(object) => {
                self.catalogue.object_name(solver, object).map_or("the object".to_owned(), quoted)
            }
            None => self.catalogue.kind_of(solver, atom),
        }
    }

    fn callee(&self, solver: &Solver<'a>, callee: Callee) -> (String, Option<Location>) {
        match callee {
            Callee::Native(native) => (quoted(solver.library.natives[native].name()), None),
            Callee::Script(closure) => {
                let file = solver.codes[solver.closures[closure].code].file;
                let function = solver.function_of(closure);
                match function.and_then(|function| self.catalogue.function_name(function)) {
                    Some(name) => (quoted(&name.text), Some(Location { file, span: name.span })),
                    None => ("the function".to_owned(), function.map(|it| Location { file, span: it.span })),
                }
            }
        }
    }
}

pub(super) fn written_at(solver: &Solver, atom: Atom) -> Option<Location> {
    let object = atom.object()?;
    let literal = solver.recipe(object).layers.iter().find_map(|&layer| solver.row(layer).literal);
    Some(literal.map_or(solver.objects.table[object].made_at, |literal| literal.1))
}

struct Parameters<'a> {
    names: Vec<&'a str>,
    least: usize,
    most: Option<usize>,
}

fn parameters<'a>(solver: &Solver<'a>, callee: Callee) -> Parameters<'a> {
    match callee {
        Callee::Script(closure) => {
            let all = solver.function_of(closure).map_or(&[][..], |function| &function.params);
            let least = all.iter().filter(|it| it.default.is_none()).count();
            Parameters { names: all.iter().map(|it| &*it.name.text).collect(), least, most: Some(all.len()) }
        }
        Callee::Native(native) => {
            let all = solver.library.natives[native].signature().map_or(&[][..], |it| &it.parameters);
            let least = all.iter().filter(|it| !it.optional && !it.variadic).count();
            let most = all.iter().all(|it| !it.variadic).then_some(all.len());
            Parameters { names: all.iter().map(|it| &*it.name).collect(), least, most }
        }
    }
}
