//! The course of one collection: where it finds the roots, and which weak tables it clears.
//!
//! Each stage is a [`Pass`] through one table, and may take many steps.

use crate::heap::{Pass, Phase};
use crate::{Vm, value};

type Stage = fn(&mut Vm, &mut Pass);

const PRUNING: &[Stage] = &[|vm, pass| vm.roots.prune(pass)];

/// All but the first go on only while no cell waits to be scanned, and none is scanned before the first has ended.
const MARKING: &[Stage] = &[
    Vm::count_inner_handles,
    |vm, pass| vm.roots.mark(vm.heap.tracer_mut(), pass),
    Vm::mark_stacks,
    |vm, pass| vm.history.mark(vm.heap.tracer_mut(), pass),
    Vm::drop_unreachable_holders,
    Vm::prune_dropped_handles,
    Vm::mark_remaining_handles,
];

const CLEARING: &[Stage] = &[
    |vm, pass| vm.names.forget_dead(&mut vm.heap, pass),
    |vm, pass| vm.history.forget_dead(&mut vm.heap, pass),
    |vm, pass| vm.shapes.forget_dead(vm.heap.tracer(), pass),
    |vm, pass| vm.shapes.forget_dead_overrides(vm.heap.tracer(), pass),
    |vm, pass| vm.code.forget_dead_units(vm.heap.tracer(), pass),
    |vm, pass| vm.code.forget_dead_in_caches(vm.heap.tracer(), pass),
    |vm, pass| vm.hosts.forget_dead_shares(vm.heap.tracer(), pass),
    |vm, pass| vm.hosts.forget_dead_lookups(vm.heap.tracer(), pass),
    |vm, pass| vm.hosts.forget_dead_holders(vm.heap.tracer(), pass),
    |vm, pass| vm.hosts.forget_dead_payers(vm.heap.tracer(), pass),
    |vm, pass| vm.hosts.forget_small_accounts(pass),
];

/// How far the present phase has come.
#[derive(Default)]
pub(crate) struct Collection {
    stage: usize,
    /// See [`Pass::left`].
    left: usize,
}

impl Collection {
    fn at(stage: usize) -> Collection {
        Collection { stage, left: usize::MAX }
    }
}

impl Vm {
    /// A whole collection, which need not be at a safe point.
    pub(crate) fn collect_now(&mut self) {
        // A collection that has no snapshot yet is left unfinished: it would take one here without the present epoch.
        if self.heap.phase() != Phase::Pruning {
            self.finish_collection();
        }
        self.roots.prune(&mut Pass { left: usize::MAX, work: usize::MAX, is_unbounded: true });
        self.start_marking();
        self.heap.mark_present_epoch();
        self.finish_collection();
    }

    fn finish_collection(&mut self) {
        while self.heap.phase() != Phase::Idle {
            self.collect_some(usize::MAX);
        }
    }

    /// One step, which marks or sweeps about `work` bytes.
    pub(crate) fn collect_some(&mut self, work: usize) {
        if self.heap.phase() == Phase::Idle {
            self.collection = Collection::at(0);
            self.heap.start_pruning();
        }
        let pass = &mut Pass { left: 0, work, is_unbounded: work == usize::MAX };
        while pass.work > 0 {
            match self.heap.phase() {
                Phase::Pruning => {
                    if !self.advance(PRUNING, pass) {
                        self.start_marking();
                    }
                }
                Phase::Marking => {
                    let may_go_on = self.collection.stage == 0
                        || self.heap.tracer_mut().drain(&mut pass.work, value::scan);
                    if may_go_on && !self.advance(MARKING, pass) {
                        self.heap.start_clearing();
                    }
                }
                Phase::Clearing => {
                    if !self.advance(CLEARING, pass) {
                        self.heap.start_sweep();
                    }
                }
                Phase::Sweeping => self.heap.sweep(pass),
                Phase::Idle => return,
            }
        }
    }

    /// Works on the present stage. False if there is none left.
    fn advance(&mut self, stages: &[Stage], pass: &mut Pass) -> bool {
        let Collection { stage, left } = self.collection;
        let Some(work_on) = stages.get(stage) else {
            self.collection = Collection::at(0);
            return false;
        };
        pass.left = left;
        work_on(self, pass);
        self.collection =
            if pass.left == 0 { Collection::at(stage + 1) } else { Collection { stage, left: pass.left } };
        true
    }

    /// Marks the roots that are few, and that can change without a barrier.
    fn start_marking(&mut self) {
        self.collection = Collection::at(0);
        let tracer = self.heap.start_marking();
        self.inbox.iter().for_each(|answer| answer.mark(tracer));
        self.names.mark(tracer);
        self.classes.mark(tracer);
        self.code.mark(tracer);
        self.start_marking_stacks();
    }
}
