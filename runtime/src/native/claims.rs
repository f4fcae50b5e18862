//! Who may borrow a host value: Rust's rules, checked at run time.
//!
//! A borrow claims one value of its path, and leaves a count on each one above. Two fields of a struct or
//! two elements of a `Vec` can therefore be borrowed at once. Any other step needs a reference to the
//! whole, so the claim is on that whole. This is sound because each field and element has one live place.

use std::fmt;

use super::lending::{Origin, Route};
use crate::{Args, ErrorKind, Host, Native, Outcome, Rec, Stop, Value, Vm, fail};

// A value's state is three counts of 16 bits, and flags. Re-entry is limited, so no count overflows.
pub(super) const READER: u64 = 1;
const READER_BELOW: u64 = 1 << 16;
const WRITER_BELOW: u64 = 1 << 32;
const READERS: u64 = 0xffff * READER;
pub(super) const WRITERS_BELOW: u64 = 0xffff * WRITER_BELOW;
pub(super) const WRITER: u64 = 1 << 48;
pub(super) const BORROWS: u64 = 2 * WRITER - 1;
/// It is a part, or behind a lock.
pub(super) const INDIRECT: u64 = 1 << 49;
pub(super) const READ_ONLY: u64 = 1 << 50;
pub(super) const LENT: u64 = 1 << 51;
/// Its loan has ended, it was moved, or its collection has changed.
pub(super) const GONE: u64 = 1 << 52;
pub(super) const MOVED: u64 = 1 << 53;

/// What a value is borrowed for.
#[derive(Clone, Copy, Default)]
pub struct User {
    native: Option<Rec<Native>>,
    /// The index of an argument, or one of the constants.
    purpose: usize,
}

impl User {
    const RECEIVER: usize = usize::MAX;
    const FIELD: usize = usize::MAX - 1;

    /// Rust code that is no native function, or a copy.
    pub const HOST: User = User { native: None, purpose: 0 };

    /// An argument of the running native; with no index, its receiver.
    #[inline(always)]
    pub fn argument(args: &Args<'_>, index: Option<usize>) -> User {
        User { native: Some(args.native), purpose: index.unwrap_or(User::RECEIVER) }
    }

    /// The field that the running native reads or writes.
    #[inline(always)]
    pub fn field(args: &Args<'_>) -> User {
        User { native: Some(args.native), purpose: User::FIELD }
    }
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.native, self.purpose) {
            (None, _) => f.write_str("this use"),
            (Some(native), User::RECEIVER) => write!(f, "`self` of `{}`", native.name),
            (Some(native), User::FIELD) => write!(f, "the field `{}`", native.name),
            (Some(native), index) => {
                f.write_str(&Args { native, this: Value::NULL, values: &[] }.describe(index))
            }
        }
    }
}

/// `host`, and the values that it is a part of.
#[inline]
pub(super) fn path(host: Rec<Host>) -> impl Iterator<Item = Rec<Host>> {
    std::iter::successors(Some(host), |host| match host.anchor.origin {
        Origin::Part(parent, _) => Some(parent),
        _ => None,
    })
}

impl Vm {
    /// Checks a borrow, takes the lock if there is one, and counts the borrow above the claim, which it gives.
    #[inline]
    pub(super) fn claim(&mut self, host: Rec<Host>, writes: bool, user: User) -> Outcome<Rec<Host>> {
        let (mut claim, mut root, mut states) = (host, host, 0);
        for at in path(host) {
            (root, states) = (at, states | at.anchor.state.get());
            if let Origin::Part(parent, Route::Through(..) | Route::Element { is_apart: false, .. }) =
                at.anchor.origin
            {
                claim = parent;
            }
        }
        if states & GONE != 0 {
            return Err(gone(host));
        }
        if writes && states & READ_ONLY != 0 {
            return Err(read_only(host, root, user));
        }
        if states & BORROWS != 0 {
            check_overlap(claim, root, writes, user)?;
        }
        if let (Origin::Shared(shared), 0) = (&root.anchor.origin, root.anchor.state.get() & BORROWS) {
            self.lock(root, shared, writes)?;
        }
        for at in path(claim) {
            let state = at.anchor.state.get();
            if state & BORROWS == 0 {
                at.anchor.user.set(user);
            }
            if at != claim {
                at.anchor.state.set(state + if writes { WRITER_BELOW } else { READER_BELOW });
            }
        }
        Ok(claim)
    }
}

fn check_overlap(claim: Rec<Host>, root: Rec<Host>, writes: bool, user: User) -> Outcome<()> {
    let obstacles = |at: Rec<Host>| match (&at.anchor.origin, at == claim, writes) {
        (Origin::Shared(shared), ..) if writes || !shared.lock.admits_readers() => BORROWS,
        (_, true, true) => BORROWS,
        (Origin::Shared(_), ..) | (_, true, false) => WRITER | WRITERS_BELOW,
        (_, false, true) => WRITER | READERS,
        (_, false, false) => WRITER,
    };
    let Some(taken) = path(claim).find(|at| at.anchor.state.get() & obstacles(*at) != 0) else {
        return Ok(());
    };
    let how = match taken.anchor.state.get() & (WRITER | WRITERS_BELOW) {
        _ if taken == root && matches!(root.anchor.origin, Origin::Shared(_)) => "locked",
        0 => "borrowed",
        _ => "borrowed mutably",
    };
    let (name, first) = (&taken.class.name, taken.anchor.user.get());
    fail!(Borrow, "cannot borrow the {name} for {user}: it is already {how} for {first}")
}

/// Takes back the counts above a claim that has ended, and the lock with the last of them.
pub(super) fn release_above(claim: Rec<Host>, writes: bool) {
    for at in path(claim) {
        let state = &at.anchor.state;
        if at != claim {
            state.set(state.get() - if writes { WRITER_BELOW } else { READER_BELOW });
        }
        if let (Origin::Shared(shared), 0) = (&at.anchor.origin, state.get() & BORROWS) {
            shared.held.take();
        }
    }
}

/// Ends a claim that did not become a borrow.
pub(super) struct Release(pub Rec<Host>, pub bool);

impl Drop for Release {
    fn drop(&mut self) {
        release_above(self.0, self.1);
    }
}

#[cold]
pub(super) fn gone(host: Rec<Host>) -> Stop {
    let ended = path(host).map(|at| at.anchor.state.get()).filter(|state| state & GONE != 0).last();
    let reason = match ended {
        Some(state) if state & LENT != 0 => "it was lent only for a call that has ended",
        Some(state) if state & MOVED != 0 => "it was moved into the host",
        Some(_) => "its collection's elements were removed, replaced or reordered",
        None => "what it was a part of has changed",
    };
    Stop::error(ErrorKind::Borrow, format!("this {} is no longer there: {reason}", host.class.name))
}

#[cold]
fn read_only(host: Rec<Host>, root: Rec<Host>, user: User) -> Stop {
    let is_lent = root.anchor.state.get() & (LENT | READ_ONLY) == LENT | READ_ONLY;
    let reason = if is_lent { "it was lent only for reading" } else { "it is read-only" };
    Stop::error(ErrorKind::Access, format!("cannot change the {} for {user}: {reason}", host.class.name))
}
