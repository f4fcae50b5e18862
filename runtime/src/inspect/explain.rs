//! Finding out where a value came from.

use phiscript_syntax::{Selector, parse_path};

use super::history::{Read, Reader};
use super::{Dependency, Explanation, Origin, OriginKind};
use crate::data::Known;
use crate::error::quoted;
use crate::object::{Chain, Def, DefKind, Found, Home, Query, parsed_locations};
use crate::value::{Object, Tag};
use crate::{Error, ErrorKind, Gc, Location, Outcome, Str, Value, View, Vm};

/// How many definitions are listed, and how many decoratees are searched for more.
const MOST_ORIGINS: usize = 200;

/// The last attribute on a path, which is the one whose definitions are listed.
#[derive(Clone, Copy)]
struct Target<'a> {
    object: Value,
    name: Gc<Str>,
    path: &'a str,
}

/// The value of an attribute, and how it was computed.
struct Reading {
    value: Result<Value, Error>,
    reader: Option<Reader>,
    had_run: bool,
    is_var: bool,
}

impl Vm {
    /// Where the value at `path` in `root` came from. This runs script code, as [`Vm::complete`] does.
    pub fn explain(&mut self, root: Value, path: &str) -> Outcome<Explanation> {
        let (pins, observed) = (self.pin_count(), self.history.observes);
        self.observe_reads(true);
        let explanation = self.explain_path(root, path);
        self.observe_reads(observed);
        self.forget_reads(Reader::GETTER);
        self.unpin_to(pins);
        explanation
    }

    fn explain_path(&mut self, mut at: Value, path: &str) -> Outcome<Explanation> {
        let Some(selectors) = parse_path(path) else {
            let message = format!("{} is no path: write it like `a.b[0][\"c.d\"]`", quoted(path));
            return Err(Error::new(ErrorKind::Syntax, message).into());
        };
        let (mut last, mut reached) = (None, "");
        self.pin(at)?;
        let mut failure = None;
        for (selector, path) in selectors {
            if let Some(error) = failure {
                return Err(in_part(reached, error).into());
            }
            let outcome = self.select(at, selector, path, &mut last);
            match outcome.map_err(|stop| stop.map_error(|error| in_part(reached, error)))? {
                Ok(value) => at = value,
                Err(error) => failure = Some(error),
            }
            self.pin(at)?;
            reached = path;
        }
        let mut explanation = Explanation {
            path: path.to_owned(),
            inside: None,
            value: match failure {
                Some(error) => Err(error),
                None => Ok(self.complete(|vm| vm.brief_quoted(at))?),
            },
            origins: Vec::new(),
            reads: Some(Vec::new()),
            remarks: Vec::new(),
        };
        if let Some((target, reading)) = last {
            explanation.inside = Some(target.path.to_owned()).filter(|attribute| attribute != path);
            self.add_reads(&mut explanation, &reading)?;
            self.add_origins(&mut explanation, target)?;
        }
        Ok(explanation)
    }

    /// Follows one selector from `at`, and notes an attribute in `last`. The inner error means that the
    /// attribute exists but reading it fails, which can still be explained.
    fn select<'a>(
        &mut self,
        at: Value,
        selector: Selector,
        path: &'a str,
        last: &mut Option<(Target<'a>, Reading)>,
    ) -> Outcome<Result<Value, Error>> {
        // Only a non-object is tested for being a map. Unwrapping an object would run its `@` formulas, which
        // reading one of its own attributes does not do.
        let is_map = !at.is_object() && matches!(self.complete(|vm| vm.plain(at))?.view(), View::Map(_));
        let name = match selector {
            Selector::Index(index) => return self.complete(|vm| vm.index(at, index.into())).map(Ok),
            Selector::Name(key) if is_map => {
                return self.complete(|vm| vm.string(&key).and_then(|key| vm.index(at, key))).map(Ok);
            }
            Selector::Name(name) => self.name(&name)?,
            Selector::Decoratee => self.known(Known::Decoratee)?,
        };
        self.pin(name.into())?;
        let reading = self.read_observed(at, name)?;
        let value = reading.value.clone();
        *last = Some((Target { object: at, name, path }, reading));
        Ok(value)
    }

    fn read_observed(&mut self, object: Value, name: Gc<Str>) -> Outcome<Reading> {
        let Some(found) = self.complete(|vm| vm.find(object, Query::peek(name)))? else {
            // There is no such attribute. Read it anyway for the error that a script would get, which says
            // whether the name is misspelt or a decoratee is void.
            self.complete(|vm| vm.get(object, name))?;
            return Err(self.missing(object, name));
        };
        let (reader, had_run) = reader_of(&found);
        let is_var = matches!(found.home, Home::Def { var: true, .. });
        self.pin(reader.map_or(Value::NULL, |reader| reader.owner))?;
        self.forget_reads(Reader::GETTER);
        self.history.explains_getter = found.getter().is_some();
        let value = self.complete(|vm| vm.get(object, name));
        self.history.explains_getter = false;
        Ok(Reading { value: forgiven(value)?, reader, had_run, is_var })
    }

    fn add_reads(&mut self, explanation: &mut Explanation, reading: &Reading) -> Outcome<()> {
        if reading.is_var {
            explanation.remarks.push("it is a `var`, so it may have been assigned since");
        }
        let Some(reader) = reading.reader else { return Ok(()) };
        let Some(reads) = self.history.reads_of(reader) else {
            if reading.had_run && !self.history.is_complete {
                explanation.reads = None;
                explanation.remarks.push("its formula ran before history was kept");
            }
            return Ok(());
        };
        reads.list.iter().try_for_each(|read| self.pin(read.value).map(drop))?;
        let names: Vec<_> = reads.list.iter().map(spelling).collect();
        let mut found: Vec<Dependency> = Vec::new();
        for (read, name) in reads.list.iter().zip(&names) {
            // Reading `db.host` also records a read of `db`. List only the longer one.
            let leads_on =
                |longer: &String| longer.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', '?']));
            if !names.iter().any(leads_on) {
                let value = self.complete(|vm| vm.brief_quoted(read.value))?;
                if !found.iter().any(|known| known.name == *name && known.value == value) {
                    found.push(Dependency { name: name.clone(), value, location: read.defined_at.clone() });
                }
            }
        }
        explanation.reads = Some(found);
        explanation.remarks.extend(reads.is_cut_short.then_some("it read more than these"));
        Ok(())
    }

    fn add_origins(&mut self, explanation: &mut Explanation, target: Target<'_>) -> Outcome<()> {
        let (mut at, origins) = (target.object, &mut explanation.origins);
        for decoratees in 0.. {
            let Some(object) = at.as_any_object() else {
                origins.extend(self.origins_in_type(at, target.name, decoratees)?);
                break;
            };
            let shape = self.settled(object)?;
            let defs = shape.attr(target.name).map_or(&[][..], |attr| shape.defs_of(attr));
            // Collect all the definitions and their values before showing any: showing a value may run script
            // code that extends the object, which would leave `defs` out of date.
            let count = defs.iter().rev().take_while(|def| def.kind != DefKind::Removed).count();
            let own = definitions(
                object,
                target.name,
                &defs[defs.len() - count.min(MOST_ORIGINS + 1)..],
                decoratees,
            );
            let is_last = count < defs.len() || target.name.is_decoratee();
            own.iter().try_for_each(|(_, value)| self.pin(value.unwrap_or(Value::NULL)).map(drop))?;
            for (origin, value) in own {
                let value = value.map(|value| self.complete(|vm| vm.brief_quoted(value))).transpose()?;
                origins.push(Origin { value, ..origin });
            }
            if origins.len() > MOST_ORIGINS || decoratees >= MOST_ORIGINS && !origins.is_empty() {
                origins.truncate(MOST_ORIGINS);
                explanation.remarks.push("there may be more definitions than these");
                break;
            }
            let below = if is_last { None } else { self.decoratee_of(object)? };
            let Some(below) = below else { break };
            self.pin(below)?;
            at = below;
        }
        Ok(())
    }

    fn decoratee_of(&mut self, object: Gc<Object>) -> Outcome<Option<Value>> {
        let below = forgiven(self.complete(|vm| vm.hop(object, &mut Chain::default())))?;
        Ok(below.ok().flatten().filter(|below| below.is_ready()))
    }

    /// The definitions of `name` in the type of `value`: those of `extend`s, then the native member.
    fn origins_in_type(&mut self, value: Value, name: Gc<Str>, decoratees: usize) -> Outcome<Vec<Origin>> {
        let native = Origin { kind: OriginKind::Native, location: None, value: None, decoratees };
        let found = forgiven(self.complete(|vm| vm.find(value, Query::peek(name))))?.ok().flatten();
        let Some(Home::Def { holder, .. }) = found.as_ref().map(|found| &found.home) else {
            return Ok(Vec::from_iter(found.map(|_| native)));
        };
        let shape = holder.shape();
        let defs = shape.attr(name).map_or(&[][..], |attr| shape.defs_of(attr));
        let mut origins: Vec<_> =
            definitions(*holder, name, defs, decoratees).into_iter().map(|own| own.0).collect();
        if let Some((class, of_type)) = self.class_of(value)? {
            origins.extend(self.member(class, name, of_type)?.map(|_| native));
        }
        Ok(origins)
    }
}

/// Moves an ordinary error into the inner `Result`, for the caller to show. A limit still ends the run.
pub(super) fn forgiven<T>(outcome: Outcome<T>) -> Outcome<Result<T, Error>> {
    outcome.map(Ok).or_else(|stop| match stop.as_error().filter(|error| !error.kind().is_limit()) {
        Some(error) => Ok(Err(error.clone())),
        None => Err(stop),
    })
}

/// Says in `error` how far along the path it happened.
fn in_part(path: &str, error: Error) -> Error {
    if path.is_empty() { error } else { error.reworded(|message| format!("in {}: {message}", quoted(path))) }
}

/// The code that computes an attribute, and whether it has run.
fn reader_of(found: &Found) -> (Option<Reader>, bool) {
    let Home::Def { holder, def, .. } = found.home else { return (None, false) };
    let state = || holder.slots()[def.slot as usize].get();
    match def.kind {
        DefKind::Getter => (Some(Reader::GETTER), false),
        DefKind::Formula | DefKind::Default => {
            (Some(Reader { owner: holder.into(), slot: def.slot }), state().tag() != Tag::Pending)
        }
        DefKind::Value => match state().as_thunk() {
            Some(thunk) => (Some(Reader { owner: state(), slot: 0 }), thunk.items()[0].get().is_ready()),
            None => (None, false),
        },
        DefKind::Void | DefKind::Method | DefKind::Removed => (None, false),
    }
}

/// The origins of `defs`, the winning one first, each with its value if that is computed already.
fn definitions(
    holder: Gc<Object>,
    name: Gc<Str>,
    defs: &[Def],
    decoratees: usize,
) -> Vec<(Origin, Option<Value>)> {
    let (mut origins, mut parsed) = (Vec::new(), parsed_locations(holder, name));
    for (index, def) in defs.iter().enumerate().rev() {
        let origin = |kind, location| Origin { kind, location, value: None, decoratees };
        let was_filled = def.is_unfilled() && defs.get(index + 1).is_some_and(|above| above.filled);
        let value = def.rule(false).filter(|_| !was_filled).map(|_| holder.slots()[def.slot as usize].get());
        let value = value.map(|value| value.as_thunk().map_or(value, |thunk| thunk.items()[0].get()));
        let value = value.filter(|value| value.is_ready());
        let kind = match def.kind {
            // Without history an argument replaces the void that it fills, and keeps the void's location.
            // Show both, with that location on the void.
            DefKind::Value if def.filled && !defs[..index].last().is_some_and(Def::is_unfilled) => {
                origins.push((origin(OriginKind::Argument, None), value));
                origins.push((origin(OriginKind::Void, def.location()), None));
                continue;
            }
            DefKind::Value if def.filled => OriginKind::Argument,
            DefKind::Value | DefKind::Removed => OriginKind::Value,
            DefKind::Void => OriginKind::Void,
            DefKind::Default => OriginKind::Default,
            DefKind::Formula => OriginKind::Formula,
            DefKind::Getter => OriginKind::Getter,
            DefKind::Method => OriginKind::Method,
        };
        origins.push((origin(kind, def.location().or_else(|| parsed.next())), value));
    }
    origins
}

/// A read as the source spells it, with the names and dots that lead up to it: `self.db.host` for `host`.
fn spelling(read: &Read) -> String {
    let name = read.name.as_str();
    let Some(at) = read.written_at.as_ref().filter(|at| at.text() == name) else { return name.to_owned() };
    let before = Location::text_before(at);
    let is_of_chain = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '?' | '@');
    let chain = &before[before.trim_end_matches(is_of_chain).len()..];
    let chain = chain.rsplit("..").next().unwrap_or(chain).trim_start_matches(['.', '?']);
    format!("{chain}{name}")
}
