//! Gives the API's globals and items their values.

use phiscript_syntax::Span;
use phiscript_syntax::ast::Ident;

use super::solver::Solver;
use crate::api::{Item, ItemKind, TYPE_ITSELF, Type};
use crate::model::library::{Native, TypeVariables};
use crate::model::table::{ByAddress, Name};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn global(&mut self, ident: &'a Ident) -> Value {
        self.global_named(&ident.text, ident.span)
    }

    /// An unknown name is reported without inference, so here it is just unknown.
    pub fn global_named(&mut self, text: &'a str, span: Span) -> Value {
        let name = self.global_type_name(text);
        match self.library.global(text) {
            Some(item) => self.item_value(item, None, span),
            None if self.library.type_named(name).is_some() => Atom::Type(name).into(),
            None => Value::UNKNOWN,
        }
    }

    /// The name of the type that a global would mean: a host's wins over a built-in one.
    pub fn global_type_name(&mut self, text: &'a str) -> Name {
        self.library.shadowing(text).unwrap_or_else(|| self.name(text))
    }

    pub(super) fn item_value(&mut self, item: &'a Item, holder: Option<Atom>, span: Span) -> Value {
        let mut native =
            || self.library.natives.intern(Native::Item(ByAddress(item), holder.map(Atom::widened)));
        match &item.kind {
            ItemKind::Function(_) => Atom::Native(native()).into(),
            ItemKind::Module(_) => Atom::Module(native()).into(),
            ItemKind::Value { ty: Type::Named(name), .. } if name.starts_with(TYPE_ITSELF) => {
                Atom::Type(self.global_type_name(&name[TYPE_ITSELF.len()..])).into()
            }
            ItemKind::Value { ty, .. } => {
                self.instance(ty, TypeVariables { span, receiver: holder, hosted: true, built_in: false })
            }
        }
    }
}
