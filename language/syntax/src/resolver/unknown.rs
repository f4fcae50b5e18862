//! What to say about a name that nothing declares.

use super::scopes::Resolver;
use crate::ast::Ident;
use crate::limits::MAX_ERRORS;
use crate::text::excerpt;
use crate::{Diagnostic, DiagnosticKind, is_identifier, nearest};

impl Resolver<'_> {
    /// Reports this use of a global if the known ones are given and it is not among them.
    pub fn check_known(&mut self, spelling: usize, name: &Ident) {
        let Some(globals) = self.known_globals else { return };
        if self.unknown.len() < MAX_ERRORS && !globals.contains(&&*name.text) {
            let shown = excerpt(&name.text);
            let cure =
                self.out_of_reach(spelling, &shown).or_else(|| self.guess(&name.text, &shown, globals));
            let cure = cure.map(|cure| format!(": {cure}")).unwrap_or_default();
            let message = format!("unknown name `{shown}`{cure}");
            self.unknown.push(Diagnostic::new(DiagnosticKind::Name, name.span, message));
        }
    }

    /// Explains a declaration of the name that is close by and cannot be seen from here.
    fn out_of_reach(&self, spelling: usize, name: &str) -> Option<String> {
        self.declarations(spelling).find_map(|id| match self.scopes[self.state(id).scope].literal {
            None => Some("it is used before its declaration, which comes later in this block".to_owned()),
            // `{ a: a }` means an `a` from outside, so the advice to write `a = a` would be wrong.
            Some(literal) if literal.member == Some(id) => None,
            Some(literal) => {
                let member = literal.member.map(|member| &*self.names.binding(member).name);
                let member = member.filter(|member| is_identifier(member)).map_or("a".to_owned(), excerpt);
                Some(format!(
                    "a `:` value or computed name cannot see its sibling `{name}`; use `=`, as in `{member} = {name}`"
                ))
            }
        })
    }

    fn guess(&self, name: &str, shown: &str, globals: &[&str]) -> Option<String> {
        let translation = match name {
            "_" => return Some("`_` discards a value and cannot be read".to_owned()),
            "nil" | "None" | "undefined" | "NULL" => Some("null"),
            "this" => Some("self"),
            "println" => Some("print").filter(|print| globals.contains(print)),
            "tostring" | "to_string" => Some("str").filter(|text| globals.contains(text)),
            "type" | "typeof" => Some("type_of").filter(|type_of| globals.contains(type_of)),
            _ => None,
        };
        let visible =
            self.in_scope.iter().rev().take_while(|_| !(self.halt)()).filter(|&&id| self.is_visible(id));
        let declared = visible.map(|&id| &*self.names.binding(id).name).filter(|name| is_identifier(name));
        let candidates = declared.chain(globals.iter().copied()).chain(["true", "false", "null", "self"]);
        let near =
            translation.or_else(|| nearest(name, candidates)).map(|near| format!("did you mean `{near}`?"));

        let habit = match name {
            "len" => Some("it is a method, as in `x.len()`"),
            "pairs" | "ipairs" => Some("write `for k, v in x`"),
            "range" => Some("a range is written `0..n`"),
            "std" => Some("the library's functions are mostly methods, as in `xs.len()` and `xs.map(f)`"),
            _ => None,
        };
        if let Some(habit) = habit.filter(|_| self.literals().all(|literal| !literal.has_base)) {
            return Some(habit.to_owned());
        }

        // Any literal may end up as a layer whose base has the name. But if a similar name exists, a typo is
        // likelier, unless the literal is written as a layer.
        let base = self.literals().find(|literal| literal.has_base || (literal.inside && near.is_none()));
        let inherited = base.map(|literal| {
            let is_overridden = literal.has_base
                && literal.member.is_some_and(|member| *self.names.binding(member).name == *name);
            if is_overridden {
                return format!(
                    "overridden attribute is read as `super.{shown}`, as in `{shown} = super.{shown}`"
                );
            }
            let place = if literal.inside { "" } else { ", in a formula (`=`)" };
            format!("attribute of a base or decoratee is read as `self.{shown}`{place}")
        });
        match (near, inherited) {
            (Some(near), Some(inherited)) => Some(format!("{near} An {inherited}")),
            (None, Some(inherited)) => Some(format!("an {inherited}")),
            (near, None) => near,
        }
    }
}
