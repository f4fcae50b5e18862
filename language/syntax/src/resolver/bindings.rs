//! Declaring, finding and assigning names.

use super::scopes::{Code, OpenBinding, Resolver};
use crate::Span;
use crate::ast::{Expr, ExprKind, Ident, LinkKind};
use crate::names::{Binding, BindingId, BindingKind, Global, Target};
use crate::text::excerpt;

impl<'a> Resolver<'a> {
    /// Adds `name` to the innermost scope.
    #[inline(never)]
    pub fn declare(&mut self, name: &'a Ident, kind: BindingKind, var: bool) {
        use BindingKind::*;
        if &*name.text == "_" && matches!(kind, Let | Var | Parameter) || (self.halt)() {
            return;
        }
        let id = BindingId(self.names.bindings.len() as u32);
        let scope = self.scopes.len() - 1;
        let spelling = self.spelling(&name.text);
        let shadows = self.spellings[spelling].innermost;
        let pending = matches!(kind, Let | Var | Function);
        self.states.push(OpenBinding {
            spelling,
            shadows,
            scope,
            frame: self.frames.len() - 1,
            pending,
            var,
        });
        self.names.targets[name.id.0 as usize] = Target::Binding(id);
        self.names.bindings.push(Binding {
            name: name.text.clone(),
            kind,
            span: name.span,
            scope: self.scopes[scope].span,
            used: false,
            captured: false,
            captured_early: false,
        });
        if shadows.is_none_or(|other| self.state(other).scope != scope) {
            self.spellings[spelling].innermost = Some(id);
            self.in_scope.push(id);
        } else if name.span.start != name.span.end {
            self.declared_twice(name, kind);
        }
    }

    #[cold]
    fn declared_twice(&mut self, name: &Ident, kind: BindingKind) {
        let place = match kind {
            BindingKind::Attribute(_) | BindingKind::Private(_) => "in this object",
            BindingKind::Parameter => "in this list of names",
            _ => "in this block; choose another name, or use one `var` and assign to it",
        };
        self.error(
            name.span,
            &format!("duplicate name: `{}` is declared twice {place}", excerpt(&name.text)),
        );
    }

    /// Notes that the statement that declares `name` is over.
    pub fn finish_declaration(&mut self, name: &Ident) {
        if let Target::Binding(id) = self.names.target(name) {
            self.states[id.0 as usize].pending = false;
        }
    }

    pub fn is_visible(&self, id: BindingId) -> bool {
        let state = self.state(id);
        match self.scopes[state.scope].literal {
            Some(literal) => literal.inside,
            None => {
                !state.pending
                    || state.frame < self.frames.len() - 1
                    || self.names.binding(id).kind == BindingKind::Function
            }
        }
    }

    /// The declarations of a spelling in the open scopes, innermost first.
    pub fn declarations(&self, spelling: usize) -> impl Iterator<Item = BindingId> {
        std::iter::successors(self.spellings[spelling].innermost, |&id| self.state(id).shadows)
    }

    #[inline(never)]
    pub fn use_name(&mut self, name: &'a Ident) {
        let spelling = self.spelling(&name.text);
        let found = self.declarations(spelling).find(|&id| self.is_visible(id));
        self.names.targets[name.id.0 as usize] = match found {
            Some(id) => {
                self.use_binding(id, name);
                Target::Binding(id)
            }
            None => Target::Global(self.use_global(spelling, name)),
        };
    }

    fn use_binding(&mut self, id: BindingId, name: &Ident) {
        let state = self.state(id);
        let binding = &mut self.names.bindings[id.0 as usize];
        binding.used = true;
        if let Some(capturer) = self.frames.get(state.frame + 1) {
            binding.captured = true;
            binding.captured_early |= state.pending || capturer.code == Code::Hoisted(state.scope);
            if state.var {
                self.check_var_capture(&name.text, name.span);
            }
        }
    }

    /// Reports the use of an outer `var` in code that keeps its first result, such as a formula, since it
    /// would miss later changes.
    pub fn check_var_capture(&mut self, name: &str, span: Span) {
        let (code, cure) = match self.frame().code {
            Code::Formula => ("formula", "write `a: t` to take its value now, or `get a = t` to follow it"),
            Code::LazyArgument => {
                ("lazy argument", "write `a: t` to pass its value now, or use a `get` to follow it")
            }
            _ => return,
        };
        self.error(
            span,
            &format!("a {code} runs once, so it cannot name the `var` `{}`: {cure}", excerpt(name)),
        );
    }

    fn use_global(&mut self, spelling: usize, name: &Ident) -> u32 {
        self.check_known(spelling, name);
        let globals = &mut self.names.globals;
        let index = *self.spellings[spelling].global.get_or_insert_with(|| {
            globals.push(Global { name: name.text.clone(), span: name.span, assigned: None });
            globals.len() as u32 - 1
        });
        // A comprehension's clauses are resolved before the item that precedes them, so this use may be
        // earlier in the text than the one on record.
        let first = &mut globals[index as usize].span;
        *first = name.span.min(*first);
        index
    }

    /// Checks the left side of an assignment, whose names are resolved.
    #[inline(never)]
    pub fn check_assignment(&mut self, target: &Expr) {
        let problem = match &target.kind {
            ExprKind::Error => return,
            ExprKind::Name(name) => return self.assign_name(name),
            ExprKind::Decoratee => "cannot assign to a bare `@`: write `self.@ = t`",
            ExprKind::Chain(_, links) => {
                let optional = |kind: &LinkKind| {
                    matches!(
                        kind,
                        LinkKind::Attr { optional: true, .. } | LinkKind::Decoratee { optional: true }
                    )
                };
                match links.last().map(|link| &link.kind) {
                    _ if links.iter().any(|link| optional(&link.kind)) => {
                        "cannot assign through `?.`: test for `null` first"
                    }
                    Some(LinkKind::Attr { .. } | LinkKind::Decoratee { .. } | LinkKind::Index(_)) => return,
                    _ => NOT_A_TARGET,
                }
            }
            _ => NOT_A_TARGET,
        };
        self.error(target.span, problem);
    }

    fn assign_name(&mut self, name: &Ident) {
        let id = match self.names.target(name) {
            Target::Binding(id) => id,
            Target::Global(index) => {
                self.names.globals[index as usize].assigned.get_or_insert(name.span);
                return;
            }
            Target::None => return,
        };
        let reason = match self.names.binding(id).kind {
            // A lower layer may make the attribute a `var`, so only the run can tell.
            BindingKind::Var | BindingKind::Attribute(_) => return,
            BindingKind::Let => "a `let` is immutable; declare it with `var`",
            BindingKind::Function => "a `fn` is immutable; keep the function in a `var`",
            BindingKind::Parameter => "parameters and loop variables are immutable; copy it into a `var`",
            BindingKind::Private(_) => "a `let` member is immutable; declare it with `hidden var`",
        };
        self.error(name.span, &format!("cannot assign to `{}`: {reason}", excerpt(&name.text)));
    }
}

const NOT_A_TARGET: &str = "cannot assign to this: the left side must be a `var`, `o.a` or `o[i]`";
