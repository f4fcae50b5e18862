//! Who may borrow a host value: Rust's rules, checked at run time.
//!
//! A borrow claims one value of its path, and leaves a count on each one above. Two fields of a struct or
//! two elements of a `Vec` can therefore be borrowed at once. Any other step needs a reference to the
//! whole, so the claim is on that whole. This is sound because each field and element has one live place.

use super::anchor::{
    BORROWS, COPY, DETAINED, FROZEN, GONE, LENT, MOVED, READ_ONLY, READER_BELOW, READERS, STANDING, WRITER,
    WRITER_BELOW, WRITERS_BELOW,
};
use super::routes::Route;
use super::user::User;
use crate::{ErrorKind, Host, Outcome, Rec, Stop, fail};

/// A borrow that the rules allow.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// The value that it takes whole.
    pub on: Rec<Host>,
    pub root: Rec<Host>,
}

impl Claim {
    #[inline]
    pub(super) fn check(host: Rec<Host>, writes: bool, user: User) -> Outcome<Claim> {
        let (mut on, mut root, mut states) = (host, host, host.anchor.state.get());
        while let Some((parent, route)) = root.anchor.route() {
            match route {
                Route::Field(_) => {}
                Route::Element(element) if element.of.is_apart => {}
                Route::Element(_) | Route::Through(..) | Route::Returned(_) => on = parent,
            }
            (root, states) = (parent, states | parent.anchor.state.get());
        }
        if states & GONE != 0 {
            return Err(gone(host));
        }
        if root.anchor.is_elsewhere() {
            fail!(
                Borrow,
                "this {} is not `Send`, so only the thread that made it can use it",
                root.class.name
            );
        }
        if writes && states & READ_ONLY != 0 {
            return Err(read_only(host, states, user));
        }
        if states & DETAINED != 0 && root.anchor.is_detained_against(writes) {
            fail!(
                Borrow,
                "cannot borrow the {} for {user}: an async function is still using it",
                root.class.name
            );
        }
        if states & BORROWS != 0 {
            check_overlap(on, writes, user)?;
        }
        Ok(Claim { on, root })
    }

    /// Leaves its count on each value above the claimed one.
    #[inline]
    pub(super) fn count_above(self, writes: bool, user: User) {
        for at in Host::path(self.on) {
            let state = at.anchor.state.get();
            if state & BORROWS == 0 {
                at.anchor.user.set(user);
            }
            if at != self.on {
                at.anchor.state.set(state + if writes { WRITER_BELOW } else { READER_BELOW });
            }
        }
    }
}

/// Takes back the counts above a claim on `claimed`, and gives the root.
#[inline]
pub(super) fn release_above(claimed: Rec<Host>, writes: bool) -> Rec<Host> {
    let above = Host::path(claimed).skip(1).inspect(|at| {
        at.anchor.state.set(at.anchor.state.get() - if writes { WRITER_BELOW } else { READER_BELOW });
    });
    above.last().unwrap_or(claimed)
}

fn check_overlap(claimed: Rec<Host>, writes: bool, user: User) -> Outcome<()> {
    let obstacles = |at: Rec<Host>| match (at == claimed, writes) {
        (true, true) => BORROWS,
        (true, false) => WRITER | WRITERS_BELOW,
        (false, true) => WRITER | READERS,
        (false, false) => WRITER,
    };
    let Some(taken) = Host::path(claimed).find(|at| at.anchor.has(obstacles(*at))) else { return Ok(()) };
    let how = if taken.anchor.has(WRITER | WRITERS_BELOW) { "borrowed mutably" } else { "borrowed" };
    let (name, first) = (&taken.class.name, taken.anchor.user.get());
    fail!(Borrow, "cannot borrow the {name} for {user}: it is already {how} for {first}")
}

#[cold]
pub(super) fn gone(host: Rec<Host>) -> Stop {
    let is_returned = |at: Rec<Host>| matches!(at.anchor.route(), Some((_, Route::Returned(returned))) if !returned.is_lookup());
    let reason = match Host::path(host).filter(|at| at.anchor.has(GONE)).last() {
        Some(ended) if ended.anchor.table.get().is_some_and(|table| table.is_lent_to_run.get()) => {
            "it was lent only to an async call, which is not the one that is running"
        }
        Some(ended) if ended.anchor.has(STANDING) => "the host is not lending it now, or not on this thread",
        Some(ended) if is_returned(ended) => {
            "a method lent it until its owner is next used or the host's loan ends; call the method again, or mark it `#[phi(lookup)]`"
        }
        None if Host::path(host).any(is_returned) && Host::root(host).anchor.as_shared().is_some() => {
            "a method lent it from behind a lock; use it inside `locked`, or mark the method `#[phi(lookup)]`"
        }
        Some(ended) if ended.anchor.has(LENT) => "it was lent only for a call that has ended",
        Some(ended) if ended.anchor.has(MOVED) => "it was moved into the host",
        Some(_) => "it was removed or replaced, and its value could not be kept",
        None => "what it was a part of has changed",
    };
    Stop::error(ErrorKind::Borrow, format!("this {} is no longer there: {reason}", host.class.name))
}

/// `states` are those of its whole path.
#[cold]
fn read_only(host: Rec<Host>, states: u64, user: User) -> Stop {
    let reason = match Host::root(host).anchor.state.get() & (LENT | READ_ONLY) {
        lent if lent == LENT | READ_ONLY => "it was lent only for reading",
        _ if states & FROZEN != 0 => "it is frozen",
        _ if states & COPY != 0 => "it is a read-only copy, so the change would not reach the original",
        _ => "it is read-only",
    };
    Stop::error(ErrorKind::Access, format!("cannot change the {} for {user}: {reason}", host.class.name))
}
