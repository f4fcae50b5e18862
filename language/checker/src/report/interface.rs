//! The words for faults and slips around interfaces.

use ahash::AHashSet;
use phiscript_syntax::nearest;

use super::Report;
use super::message::{Wording, quoted, suggestion, written_at};
use crate::Severity::Warning;
use crate::api::Requirement;
use crate::infer::Solver;
use crate::live::Rest;
use crate::model::check::Fault;
use crate::model::library::host_type_name;
use crate::model::search::Hit;
use crate::model::value::Atom;
use crate::program::FileId;
use crate::typo::is_typo;

impl<'a> Report<'_, 'a> {
    pub(super) fn word_for_interface(&self, solver: &mut Solver<'a>, fault: &Fault<'a>) -> Option<Wording> {
        let plain = |code, message| Wording { code, message, definition: None, made_at: None };
        Some(match *fault {
            Fault::MissingMethod { on, required } => self.word_missing_method(solver, on, required),
            Fault::MethodCall { required, ref cause, .. } => {
                let cause = self.word(solver, cause);
                let Requirement { interface, method, signature, .. } = required;
                let message =
                    format!("{}: {} has `fn {}{signature}`", cause.message, interface.name, method.name);
                Wording { message, ..cause }
            }
            Fault::MethodResult {
                required: Requirement { interface, method, signature, .. }, found, ..
            } => {
                let (expected, found) = (&signature.result, self.misfit(solver, found, &signature.result));
                let method = quoted(&method.name);
                plain(
                    "type-mismatch",
                    format!("{} needs {expected} from {method}, not {found}", interface.name),
                )
            }
            Fault::MissingLive { among, name, below } => {
                let mut offered: Vec<&str> = among.listed.iter().map(|it| &*it.0).collect();
                if let Rest::Host(ty) = &among.rest {
                    let host = Atom::Host(solver.name(host_type_name(ty)));
                    offered.extend(solver.library.item_lists(host)[0].iter().map(|item| &*item.name));
                }
                let (subject, name) = (if below { "`super`" } else { "the object" }, solver.text(name));
                let near = suggestion(nearest(name, offered));
                plain("missing-attribute", format!("{subject} has no attribute {}{near}", quoted(name)))
            }
            _ => return None,
        })
    }

    fn word_missing_method(&self, solver: &mut Solver<'a>, on: Atom, required: Requirement<'a>) -> Wording {
        let Requirement { interface, method, .. } = required;
        let offered = solver.ask(|solver| solver.attribute_names(on));
        let listed: AHashSet<&str> = interface.members.iter().map(|it| &*it.name).collect();
        let near = nearest(
            &method.name,
            offered.iter().map(|&it| solver.text(it)).filter(|it| !listed.contains(it)),
        );
        let similar = near.and_then(|near| {
            let near = solver.name(near);
            solver.ask(|solver| solver.find(on, near).hits.iter().find_map(Hit::location))
        });
        let (subject, method, near) = (self.subject(solver, on), quoted(&method.name), suggestion(near));
        let message = format!("{subject} has no method {method}, which {} needs{near}", interface.name);
        Wording {
            code: "missing-attribute",
            message,
            definition: similar.or(written_at(solver, on)),
            made_at: None,
        }
    }

    /// Warns of a method that nearly has the name of an optional one, which the host then does without.
    pub(super) fn add_misspelt_methods(&mut self, solver: &mut Solver<'a>) {
        for (on, interface) in solver.objects.implementations.clone() {
            let offered = solver.ask(|solver| solver.attribute_names(on));
            let requirements = solver.requirements(interface);
            for &(meant, _) in requirements.iter().filter(|it| it.1.is_optional) {
                solver.budget.spend(offered.len() / 4);
                if solver.budget.is_exhausted() {
                    return;
                }
                let is_near = |name: &&_| {
                    is_typo(solver.text(**name), solver.text(meant))
                        && requirements.iter().all(|it| it.0 != **name)
                };
                let Some(&name) = offered.iter().find(is_near).filter(|_| !offered.contains(&meant)) else {
                    continue;
                };
                let at = solver.ask(|solver| solver.find(on, name).hits.iter().find_map(Hit::location));
                let Some(at) = at.filter(|at| at.file == FileId::MAIN) else { continue };
                let (meant, name) = (quoted(solver.text(meant)), quoted(solver.text(name)));
                self.add(
                    solver,
                    Warning,
                    "misspelt-entry",
                    format!("the host calls {meant}, not {name}"),
                    at,
                );
            }
        }
    }

    /// Warns of a read that nearly names a method of an interface. It is no error, as a script's own implementation
    /// may have any attribute.
    pub(super) fn add_unlisted_reads(&mut self, solver: &mut Solver<'a>) {
        for (at, interface, name) in std::mem::take(&mut solver.objects.unlisted_reads) {
            let (requirements, name) = (solver.requirements(interface), solver.text(name));
            if solver.budget.is_exhausted() {
                return;
            }
            let meant = requirements.iter().map(|it| &*it.1.method.name).find(|meant| is_typo(name, meant));
            if at.file == FileId::MAIN && meant.is_some() {
                let message =
                    format!("{} has no method {}{}", solver.text(interface), quoted(name), suggestion(meant));
                self.add(solver, Warning, "missing-attribute", message, at);
            }
        }
    }
}
