//! Which uses and definitions of an attribute belong together, so that a rename changes them all.

use std::collections::BTreeSet;

use crate::infer::Solver;
use crate::model::observations::Tie;
use crate::model::search::Hit;
use crate::model::table::{LayerId, Name};
use crate::model::value::Atom;
use crate::program::Location;
use crate::{Analysis, Place};

impl<'a> Analysis<'a> {
    /// Each place, in any file, where `name` reads, fills or overrides an attribute or names a parameter,
    /// with a declaration that it may mean there. An item of the API has no place.
    pub fn ties(&mut self, name: &'a str) -> Vec<(Place, Option<Place>)> {
        let (program, key) = (self.solver.program, self.solver.name(name));
        self.solver.budget.renew();
        let mut ties = self.solver.ask(|solver| overrides(solver, key));
        ties.extend(self.solver.observations.iter().flat_map(|seen| &seen.ties));
        // An operator uses a method without spelling its name, so keep only the places that spell it.
        let spells = |at: Location| {
            let text = program.text(at);
            text == name || text.split('"').nth(1) == Some(name)
        };
        let named = ties.into_iter().filter(|&(used, declared)| spells(used) && declared.is_none_or(spells));
        named.map(|(used, declared)| (program.place(used), declared.map(|at| program.place(at)))).collect()
    }
}

/// Ties each key `name` to the definition that it overrides in a lower layer or a decoratee.
fn overrides(solver: &mut Solver, name: Name) -> BTreeSet<Tie> {
    let key = |solver: &Solver, layer: LayerId| {
        let row = solver.row(layer);
        row.get(name).filter(|_| !row.fills)?.at
    };
    let overlays = solver.objects.overlays.iter();
    let mut covers: Vec<(Location, Atom)> = overlays
        .filter_map(|&(layer, base)| Some((key(solver, layer)?, solver.any_instance(base))))
        .collect();
    for object in solver.objects.table.ids() {
        let Some(at) = solver.recipe(object).layers.iter().find_map(|&layer| key(solver, layer)) else {
            continue;
        };
        if let Some((decoratees, _)) = solver.decoratees(object) {
            covers.extend(decoratees.iter().map(|inner| (at, inner)));
        }
    }
    let mut ties = BTreeSet::new();
    for (at, below) in covers {
        for hit in solver.find(below, name).hits {
            match hit {
                Hit::Script { defined, .. } => {
                    let lower = solver.declaration(defined).filter(|&lower| lower != at);
                    ties.extend(lower.map(|lower| (at, Some(lower))));
                }
                Hit::Native { .. } => _ = ties.insert((at, None)),
                Hit::Unknown => {}
            }
        }
    }
    ties
}
