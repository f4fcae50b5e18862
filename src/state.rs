//! The host's own state, which natives take as `State<T>`.

use std::any::{Any, TypeId};

use phiscript_bindings::state::absent;
use phiscript_runtime::{Host, Loan, Opening, Outcome, Rec, User, Vm};

use crate::{Engine, Error, HostType, Lendable};

impl Engine {
    /// Lends `state` to the natives that take a [`State<T>`](crate::State), for as long as `work` runs. It may be
    /// of any type, and only this thread can use it.
    ///
    /// ```
    /// use phiscript::{Engine, State};
    ///
    /// let (mut engine, mut log) = (Engine::new(), Vec::<String>::new());
    /// engine.function("note", |mut log: State<Vec<String>>, line: String| log.push(line));
    /// engine.lend(&mut log, |engine| engine.eval::<()>(r#"note("hi")"#))?;
    /// assert_eq!(log, ["hi".to_owned()]);
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn lend<T: Any, R>(&mut self, state: &mut T, work: impl FnOnce(&mut Engine) -> R) -> R {
        self.lend_while(Loan::of_state(state), None, work)
    }

    /// Like [`Engine::lend`], and the value is also the global `name` for that while.
    ///
    /// What a script has kept of it cannot be used between two loans. In the next loan of that name and type, it
    /// is the same part of the value that is lent then.
    pub fn lend_as<'a, M, R>(
        &mut self,
        name: &str,
        value: impl Lendable<'a, M>,
        work: impl FnOnce(&mut Engine) -> R,
    ) -> R {
        self.lend_while(value.loan(), Some(name), work)
    }

    /// Says that [`Engine::lend_as`] will lend a `T` as the global `name`, so that scripts which name it can be
    /// loaded and checked before that.
    pub fn declare_lent<T: HostType>(&mut self, name: &str) {
        self.set_up(|vm| T::introduce(vm).and_then(|_| vm.declare_loan(T::terms(), name)));
    }

    fn lend_while<R>(
        &mut self,
        loan: Loan<'_>,
        global: Option<&str>,
        work: impl FnOnce(&mut Engine) -> R,
    ) -> R {
        loan.scope(|lease| {
            self.set_up(|vm| vm.begin_loan(lease, global));
            work(self)
        })
    }

    /// Gives the engine a state for its natives, in the place of any other of that type.
    pub fn set_state<T: Any + Send>(&mut self, state: T) {
        self.set_up(|vm| vm.main_realm().and_then(|realm| vm.own_state(realm, state)));
    }

    /// The same for a state that is not `Send`. Using it on another thread is an error, and an engine that drops it
    /// there leaks it.
    pub fn set_local_state<T: Any>(&mut self, state: T) {
        self.set_up(|vm| vm.main_realm().and_then(|realm| vm.own_state_here(realm, state)));
    }

    /// Lets `work` use the state of a type that has been lent or given to the engine.
    pub fn with_state<T: Any, R>(&mut self, work: impl FnOnce(&mut T) -> R) -> Result<R, Error> {
        self.vm.enter(|vm| {
            let root = vm.find_state(TypeId::of::<T>());
            use_state(vm, root, work)
        })
    }
}

pub(crate) fn use_state<T: Any, R>(
    vm: &mut Vm,
    root: Option<Rec<Host>>,
    work: impl FnOnce(&mut T) -> R,
) -> Outcome<R> {
    match root {
        Some(root) => {
            let mut state = vm.borrow::<T, true>(root, User::HOST)?;
            let _opening = Opening::new(vm);
            Ok(work(&mut state))
        }
        None => absent::<T, R>("this use"),
    }
}
