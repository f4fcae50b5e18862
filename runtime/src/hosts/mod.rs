//! Host values: Rust values that scripts use in place.
//!
//! A host value is a *root*, which is owned, lent or shared, or a *place*, which is a part of another host value.
//! A place keeps no address, only its parent and the way from there, so it cannot dangle. Rust code gets a reference
//! by a *claim*, which checks Rust's rules for borrowing at run time.

mod anchor;
mod borrow;
mod claims;
mod constants;
mod cycles;
mod detention;
mod elements;
mod growth;
mod host;
mod loans;
mod locks;
mod overrides;
mod owning;
mod places;
mod returned;
mod routes;
mod sharing;
mod state;
mod table;
mod threads;
mod user;

use indexmap::IndexMap;

pub use borrow::Borrow;
pub use detention::Detention;
pub use host::{Dynamic, Foreign, Host, Kind, Round};
pub use loans::{Loans, RunLoans};
pub use locks::Share;
pub use owning::Reservation;
pub use returned::Lookup;
pub use routes::{Elements, External, KeyOf, Project, Slice};
pub use sharing::LockHold;
pub use state::{Lease, Loan, Terms, short_name};
pub use table::{Key, key_hash};
pub(crate) use threads::Thread;
pub use threads::ThreadBound;
pub use user::User;

use crate::Rec;
use crate::data::Hashed;
use crate::heap::{Pass, Tracer};
use crate::object::ByAddress;

/// What a machine knows about its host values. It keeps only the roots of standing loans alive.
#[derive(Default)]
pub(crate) struct Hosts {
    /// The root of each shared value, by the address and the type of its lock.
    shared: IndexMap<(usize, std::any::TypeId), Rec<Host>, ByAddress>,
    /// The place of each lookup, by its parent's address and its key.
    looked_up: IndexMap<(usize, Key), Rec<Host>, Hashed>,
    /// The owned values that can have handles in them.
    holders: Vec<Rec<Host>>,
    /// The collection under way has found handles in those, which it takes for no roots at first.
    defers_handles: bool,
    accounts: growth::Accounts,
    /// The standing loans, in the order in which they began.
    lent: Vec<state::Lent>,
    idle: Vec<state::Standing>,
}

impl Hosts {
    #[inline]
    pub(crate) fn has_standing_loans(&self) -> bool {
        !self.lent.is_empty()
    }

    pub(crate) fn forget_dead_shares(&mut self, tracer: &Tracer, pass: &mut Pass) {
        pass.retain(&mut self.shared, |_, host| tracer.survives(*host));
    }

    pub(crate) fn forget_dead_lookups(&mut self, tracer: &Tracer, pass: &mut Pass) {
        pass.retain(&mut self.looked_up, |_, place| tracer.survives(*place));
    }
}
