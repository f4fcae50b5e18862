//! Reloading a pool: all engines or none.

use std::sync::Arc;

use phiscript_runtime::{Outcome, Patience, Vm};

use super::Version;
use super::seats::{Seat, Seats};
use crate::Error;

impl Seats {
    /// The new code runs on one engine at a time, beside the old, while the others go on serving. Calls see it only once
    /// that has worked on all.
    pub(super) fn reload(&self, version: &Arc<Version>) -> Result<(), Error> {
        let _no_other_reload = self.exclude_reloads()?;
        let staged = (0..self.all().len()).map(|index| self.stage(index, version));
        let staged = staged.collect::<Result<Vec<_>, _>>()?;
        let new = staged.iter().map(|staged| staged.new.clone()).collect();
        // No call may change the state between its copy and the switch, so from here on all engines are held.
        let (mut held, with_state) = (Vec::new(), staged.iter().filter(|staged| staged.hands_over));
        for Staged { old, new, .. } in with_state {
            let mut vm = old.remote.hold()?;
            try_new_code(&mut vm, |vm| old.plugin.hand_over_to(vm, &new.plugin))?;
            held.push(vm);
        }
        let retired = self.install(new);
        drop((held, retired));
        Ok(())
    }

    fn stage(&self, index: usize, version: &Arc<Version>) -> Result<Staged, Error> {
        loop {
            let staged = self.visit(index, Patience::Endless, |old, mut vm| {
                try_new_code(&mut vm, |vm| {
                    let plugin = old.plugin.run_beside(vm, &version.script, &version.files)?;
                    plugin.open(vm).and_then(|object| self.reliances.require_fit(vm, object))?;
                    let new = Seat::new(old.remote.clone(), plugin, version.clone());
                    Ok(Staged { old: old.clone(), new, hands_over: old.plugin.hands_over(vm)? })
                })
            });
            if let Some(staged) = staged? {
                return staged;
            }
        }
    }
}

/// New code that runs out of memory must not cost the old code its engine.
fn try_new_code<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> Outcome<T>) -> Result<T, Error> {
    let was_spent = *vm.has_run_out_of_memory();
    let result = vm.enter(work);
    *vm.has_run_out_of_memory() = was_spent;
    result
}

/// New code that has run, and that no call can reach yet.
struct Staged {
    old: Arc<Seat>,
    new: Arc<Seat>,
    hands_over: bool,
}
