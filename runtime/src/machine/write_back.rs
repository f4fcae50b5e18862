//! Writes that go directly to a getter's copy, as in `request.uri.path = v` or `request.tags.push(x)`.
//!
//! A host's getter gives a copy, so such a write has to be followed by a call of the setter. The compiler notes which
//! reads lead on to an assignment or a call. When one of those gets a copy, its register receives a [`Link`] in the
//! place of the value. Dispatch has no shortcut for a link, so the rest of the chain comes by `step`, and other code
//! pays nothing. A link never gets into a variable: there the script has the copy itself.

use std::cell::Cell;

use phiscript_compiler::LeadsTo;

use crate::heap::Header;
use crate::native::Callable;
use crate::stop::Question;
use crate::{Host, Member, Native, Outcome, Rec, Value, View, Vm, fail};

/// One step of a chain, at or after a copy: `value` was read from `subject`.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub previous: Option<Rec<Link>>,
    pub subject: Value,
    pub route: Via,
    /// The attribute's name, or the index.
    pub key: Value,
    pub value: Value,
    /// If this step made the copy, and did not only go into one.
    pub copier: Option<Copier>,
    /// [`changes`] of the subject at the time.
    pub changes: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Via {
    Name,
    Index,
    Call,
}

/// A getter and its setter, `at` and `put`, or a method.
#[derive(Clone, Copy)]
pub(crate) struct Copier {
    pub getter: Rec<Native>,
    pub setter: Option<Rec<Native>>,
}

impl Member {
    /// Whether a read of it that `leads_to` this has to give a link. With no setter, a host value's method is called on
    /// the copy, since it may have effects elsewhere. A list's or a map's has none, so a change to one is watched for.
    #[inline]
    pub(crate) fn begins_write_back(&self, leads_to: LeadsTo) -> bool {
        matches!(leads_to, LeadsTo::Assignment | LeadsTo::Call)
            && self.value.as_native().is_some_and(|native| {
                let is_watched = self.setter.is_some() || native.conduct.gives_collection;
                native.conduct.gives_copies && (leads_to == LeadsTo::Assignment || is_watched)
            })
    }
}

/// Grows whenever a host value, or anything with the same root, is borrowed for writing.
pub(super) fn changes(value: Value) -> u32 {
    value.as_host().map_or(0, |host| Host::root(host).anchor.changes.get())
}

impl Value {
    /// Whether a value that came from a conversion was made by it. What is shared, or has been behind a handle, was not.
    pub fn is_fresh(self) -> bool {
        let cell = match self.view() {
            View::Host(host) => {
                Some(Host::root(host)).filter(|root| root.anchor.is_owned()).map(|root| root.header())
            }
            View::List(_) | View::Map(_) | View::Object => self.cell(),
            _ => None,
        };
        cell.is_some_and(|cell| !cell.has(Header::WAS_ROOTED))
    }
}

impl Link {
    fn chain(link: Rec<Link>) -> impl Iterator<Item = Rec<Link>> {
        std::iter::successors(Some(link), |link| link.previous)
    }

    /// The link that made the copy which this one's value lies in.
    fn copy(link: Rec<Link>) -> Option<(Rec<Link>, Copier)> {
        Link::chain(link).find_map(|link| Some((link, link.copier?)))
    }

    pub(super) fn has_setter(link: Rec<Link>) -> bool {
        Link::copy(link).is_some_and(|(_, copier)| copier.setter.is_some())
    }

    /// Whether its value has a setter, which writes into a standing loan.
    pub(super) fn goes_back_into_loan(link: Rec<Link>) -> bool {
        let original = Link::chain(link).last().and_then(|first| first.subject.as_host());
        Link::has_setter(link) && original.is_some_and(Host::is_in_standing_loan)
    }

    /// Whether its value lies in a list or a map from a getter that has no setter.
    pub(super) fn is_in_read_only_collection(link: Rec<Link>) -> bool {
        Link::copy(link)
            .is_some_and(|(_, copier)| copier.setter.is_none() && copier.getter.conduct.gives_collection)
    }

    /// Whether the original may have changed since it was copied, as it can while a right side is computed.
    pub(super) fn is_stale(link: Rec<Link>) -> bool {
        Link::chain(link).last().is_some_and(|first| changes(first.subject) != first.changes)
    }
}

impl Vm {
    /// What goes into the register for `step`: a link, unless its value is no copy and no part of one.
    pub(super) fn linked(&mut self, step: Link, leads_to: LeadsTo) -> Outcome {
        if leads_to == LeadsTo::Nothing || !step.value.is_fresh() {
            return Ok(step.value);
        }
        let link = self.new_record(step, 0)?;
        let has_setter = Link::has_setter(link);
        if let Some(host) = step.value.as_host().filter(|_| has_setter || leads_to == LeadsTo::Assignment) {
            Host::root(host).guard_copy(!has_setter);
        }
        Ok(Value::opaque(link))
    }

    /// Reads the chain again, if it is stale and has no call in it. The result may be no link any more.
    pub(super) fn refreshed(&mut self, link: Rec<Link>, leads_to: LeadsTo) -> Outcome {
        if !Link::is_stale(link) || Link::chain(link).any(|link| link.route == Via::Call) {
            return Ok(Value::opaque(link));
        }
        let steps: Vec<_> = Link::chain(link).collect();
        self.with_pins(|vm| {
            let mut at = steps[steps.len() - 1].subject;
            for step in steps.into_iter().rev() {
                vm.pin(at)?;
                let previous = at.as_opaque::<Link>();
                let subject = previous.map_or(at, |link| link.value);
                let value = vm.complete(|vm| match (step.copier, step.route, step.key.as_str()) {
                    (Some(copier), ..) => {
                        vm.call_accessor(copier.getter, subject, step.key, step.route, None)
                    }
                    (None, Via::Name, Some(name)) => vm.get(subject, name),
                    (None, ..) => vm.index(subject, step.key),
                })?;
                let again = Link { previous, subject, value, changes: changes(subject), ..**step };
                at = if previous.or(step.copier.map(|_| step)).is_some() {
                    vm.linked(again, leads_to)?
                } else {
                    value
                };
            }
            Ok(at)
        })
    }

    /// Gives a copy that has been changed to its setter, and so on for each copy that this changes in turn.
    pub(super) fn write_back(&mut self, link: Rec<Link>) -> Outcome<()> {
        // A callback, a formula or another run has had its turn since the copy was made.
        if Link::has_setter(link) && Link::is_stale(link) {
            return Vm::lost_write(link, "change");
        }
        let mut changed = Some(link);
        while let Some((copy, Copier { setter: Some(setter), .. })) = changed.and_then(Link::copy) {
            let before = changes(copy.subject);
            self.complete(|vm| {
                vm.call_accessor(setter, copy.subject, copy.key, copy.route, Some(copy.value))
            })?;
            changed = copy.previous.filter(|_| changes(copy.subject) != before);
        }
        Ok(())
    }

    fn call_accessor(
        &mut self,
        native: Rec<Native>,
        this: Value,
        key: Value,
        route: Via,
        value: Option<Value>,
    ) -> Outcome {
        if let Some(result) = self.answer() {
            return Ok(result);
        }
        let args: Vec<_> =
            (route == Via::Index).then_some(key).into_iter().chain(value).map(Cell::new).collect();
        self.run_member(Question::OWN, Callable::of(native.into(), this), &args)
    }

    /// The error for a change to a copy that cannot be written back. `verb` says what was tried.
    #[cold]
    pub(super) fn lost_write(link: Rec<Link>, verb: &str) -> Outcome<()> {
        let Some((copy, Copier { getter, setter })) = Link::copy(link) else { return Ok(()) };
        let (name, owner) = (&getter.name, copy.subject.type_name());
        match (setter, copy.route) {
            (Some(_), _) => fail!(
                Borrow,
                "cannot change this copy from `{name}` of {owner}: the original has changed meanwhile"
            ),
            (None, Via::Name) => {
                fail!(Access, "cannot {verb} `{name}` of {owner}: it gives a copy, and has no setter")
            }
            (None, _) => fail!(Access, "cannot {verb} the result of `{name}` of {owner}: it is a copy"),
        }
    }
}
