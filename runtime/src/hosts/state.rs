//! State: the Rust values that natives find by their type. A value is lent for a while, or owned by a realm.
//!
//! Such a *standing* loan spans many calls, and meanwhile the lender's code has the engine. It could move that to
//! another thread, or swap it for another and keep it. So the lender does not end the loan in the engine: it only
//! marks its [`Lease`], and every run begins by looking at the leases.
#![allow(unsafe_code)]

use std::any::{Any, TypeId, type_name};
use std::cell::Cell;
use std::marker::PhantomData;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::anchor::{Anchor, GONE, LENT, Origin, READ_ONLY, STANDING};
use super::borrow::Unseen;
use super::threads::Thread;
use crate::{Class, ClassKind, Foreign, Host, Kind, Outcome, Realm, Rec, Root, Vm};

/// What a standing loan is of.
pub struct Loan<'a> {
    address: *mut (),
    is_mutable: bool,
    terms: Terms,
    lender: PhantomData<&'a mut ()>,
}

/// The type of a standing loan.
#[derive(Clone, Copy)]
pub struct Terms {
    type_id: TypeId,
    anchor: fn() -> Anchor,
    kind: Kind,
    is_state: bool,
}

impl Terms {
    /// Those of a `T` that scripts see as `kind` says. Natives can take it as state if it `is_state`.
    pub fn of<T: Any>(kind: Kind, is_state: bool) -> Terms {
        let anchor = || Anchor::new::<T>(ptr::null_mut(), LENT | STANDING | GONE, Origin::Direct);
        Terms { type_id: TypeId::of::<T>(), anchor, kind, is_state }
    }
}

impl<'a> Loan<'a> {
    /// A value that only natives see.
    pub fn of_state<T: Any>(value: &'a mut T) -> Loan<'a> {
        // SAFETY: it is a `&'a mut T`.
        unsafe { Loan::new(ptr::from_mut(value).cast(), true, Terms::of::<T>(unseen::<T>, true)) }
    }

    /// # Safety
    /// `address` stands for a reference of lifetime `'a` to the type of `terms`, which is `&mut` if `is_mutable`.
    pub unsafe fn new(address: *mut (), is_mutable: bool, terms: Terms) -> Loan<'a> {
        Loan { address, is_mutable, terms, lender: PhantomData }
    }

    /// Runs `work`, which can [begin](Vm::begin_loan) the loan, and then ends that, also if it panics.
    pub fn scope<R>(self, work: impl FnOnce(&Lease<'a>) -> R) -> R {
        let life = Arc::new(Life { thread: Thread::current(), is_over: AtomicBool::new(false) });
        work(&Lease { loan: self, life, is_used: Cell::new(false) })
    }
}

/// A loan that lasts until this is dropped.
pub struct Lease<'a> {
    loan: Loan<'a>,
    life: Arc<Life>,
    is_used: Cell<bool>,
}

struct Life {
    thread: Thread,
    /// Only the lender's thread uses the value, so this needs no ordering.
    is_over: AtomicBool,
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.life.is_over.store(true, Ordering::Relaxed);
    }
}

/// The root for the loans of one type under one name. It is used again, so that what a paused script holds of one
/// loan is there in the next.
pub(super) struct Standing {
    terms: Terms,
    global: Option<Box<str>>,
    root: Rec<Host>,
    _keeps_root: Root,
}

/// A standing loan that has begun.
pub(super) struct Lent {
    standing: Standing,
    life: Arc<Life>,
    /// What its global was before.
    hides: Option<Root>,
}

/// The class of a state that scripts never see. It gives error messages the type's name.
fn unseen<T>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    Ok((vm.new_class(short_name::<T>(), "", ClassKind::Host, None)?, Box::new(Unseen)))
}

/// A type's name without its path and its arguments.
pub fn short_name<T>() -> &'static str {
    let path = type_name::<T>().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}

impl Vm {
    /// Takes the idle root for such a loan, or makes one.
    fn take_standing(&mut self, terms: Terms, global: Option<&str>) -> Outcome<Standing> {
        let fits = |idle: &Standing| idle.terms.type_id == terms.type_id && idle.global.as_deref() == global;
        if let Some(index) = self.hosts.idle.iter().rposition(fits) {
            return Ok(self.hosts.idle.remove(index));
        }
        let root = self.new_anchored((terms.anchor)(), terms.kind, 0)?;
        Ok(Standing { terms, global: global.map(Box::from), root, _keeps_root: self.root(root.into()) })
    }

    /// Makes the global for a loan that has not begun.
    pub fn declare_loan(&mut self, terms: Terms, global: &str) -> Outcome<()> {
        let (realm, standing) = (self.main_realm()?, self.take_standing(terms, Some(global))?);
        let root = standing.root;
        self.hosts.idle.push(standing);
        self.set_global(realm, global, root.into())
    }

    /// Lends a value for as long as its lease lasts. The runs that begin after this can use it.
    pub fn begin_loan(&mut self, lease: &Lease<'_>, global: Option<&str>) -> Outcome<()> {
        assert!(!lease.is_used.replace(true), "a reference is lent once");
        let Loan { address, is_mutable, terms, .. } = lease.loan;
        let (standing, mut hides) = (self.take_standing(terms, global)?, None);
        let root = standing.root;
        if let Some(name) = global {
            let realm = self.main_realm()?;
            hides = self.global(realm, name)?.filter(|old| !old.same(root.into())).map(|old| self.root(old));
            self.set_global(realm, name, root.into())?;
        }
        self.end_returned_places(root, |_| true);
        let anchor = &root.anchor;
        anchor.address.set(address);
        anchor.count_change(false);
        anchor.unmark(READ_ONLY);
        anchor.mark(if is_mutable { 0 } else { READ_ONLY });
        self.hosts.lent.push(Lent { standing, life: lease.life.clone(), hides });
        Ok(())
    }

    /// Before a run: ends the loans that are over, and opens the others if this is their thread.
    #[inline(never)]
    pub(crate) fn review_loans(&mut self) {
        let thread = Thread::current();
        for index in (0..self.hosts.lent.len()).rev() {
            let Lent { standing, life, .. } = &self.hosts.lent[index];
            let is_over = life.is_over.load(Ordering::Relaxed);
            standing.root.anchor.mark(GONE);
            if is_over {
                self.end_loan(index);
            } else if life.thread == thread {
                standing.root.anchor.unmark(GONE);
            }
        }
    }

    fn end_loan(&mut self, index: usize) {
        let Lent { standing, hides, .. } = self.hosts.lent.remove(index);
        if let (Some(name), Some(Ok(old)), Some(realm)) =
            (&standing.global, hides.map(|old| self.open(&old)), self.code.main)
            && self.global(realm, name).is_ok_and(|now| now.is_some_and(|now| now.same(standing.root.into())))
        {
            // The variable is there already, so this allocates nothing and cannot fail.
            let _ = self.set_global(realm, name, old);
        }
        self.hosts.idle.push(standing);
    }

    /// Gives a realm a state, in the place of any other of that type.
    pub fn own_state<T: Any + Send>(&mut self, realm: Rec<Realm>, value: T) -> Outcome<()> {
        self.own(value, 0, unseen::<T>).map(|root| self.keep_state(realm, root))
    }

    /// The same for a value that stays with this thread.
    pub fn own_state_here<T: Any>(&mut self, realm: Rec<Realm>, value: T) -> Outcome<()> {
        self.own_here(value, 0, unseen::<T>).map(|root| self.keep_state(realm, root))
    }

    fn keep_state(&mut self, realm: Rec<Realm>, root: Rec<Host>) {
        let replaced = realm.states.edit(&mut self.heap, |states| {
            let index = states.iter().position(|old| old.anchor.type_id == root.anchor.type_id);
            states.push(root);
            index.map(|index| states.swap_remove(index))
        });
        replaced.inspect(|old| old.anchor.drop_value());
    }

    /// The state of a type: the one that was lent last, or else that of the running script's realm or one above.
    #[inline]
    pub fn find_state(&mut self, type_id: TypeId) -> Option<Rec<Host>> {
        let mut lent = self.hosts.lent.iter().rev().map(|lent| &lent.standing);
        match lent.find(|lent| lent.terms.type_id == type_id && lent.terms.is_state) {
            Some(lent) => Some(lent.root),
            None => self.running_realm().and_then(|realm| Realm::state(realm, type_id)),
        }
    }
}

impl Realm {
    /// The state of a type that it, or a realm above it, owns.
    pub fn state(realm: Rec<Realm>, type_id: TypeId) -> Option<Rec<Host>> {
        Realm::lineage(realm).find_map(|realm| {
            realm.states.borrow().iter().copied().find(|root| root.anchor.type_id == type_id)
        })
    }
}
