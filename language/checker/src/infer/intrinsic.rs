//! The functions of the language whose results depend on more than a signature can say.

use phiscript_syntax::Span;

use super::solver::Solver;
use crate::api::{Item, ItemKind, Type};
use crate::model::call::Call;
use crate::model::check::{Fault, Mode, Role, Verdict};
use crate::model::code::Visit;
use crate::model::facts::Test;
use crate::model::library::Native;
use crate::model::value::{Atom, Value};

/// The library's globals that are modelled here. A host may define its own global of one of these names, and
/// an API does not say whose a function is, so they are recognised by their whole signatures.
const GLOBALS: [(&str, &str); 8] = [
    ("print", "(...values: Any) -> Null"),
    ("str", "(value: Any) -> String"),
    ("keys", "(object: Any) -> List<String>"),
    ("has", "(object: Any, name: String) -> Bool"),
    ("without", "(object: Any, name: String) -> Any"),
    ("copy", "(value: T) -> T"),
    ("seal", "(object: T) -> T"),
    ("same", "(a: Any, b: Any) -> Bool"),
];

/// Whether a global of the API is the library's function of that name, and one that is modelled here.
pub(super) fn is_intrinsic(global: &Item) -> bool {
    let ItemKind::Function(signature) = &global.kind else { return false };
    GLOBALS.iter().any(|&(name, text)| name == global.name && signature.to_string() == text)
}

impl<'a> Solver<'a> {
    /// The result of the call, if the native is one of these. Its arguments fit its signature.
    pub(super) fn call_intrinsic(
        &mut self,
        native: Native<'a>,
        call: &Call<'_, 'a>,
        verdict: &mut Verdict<'a>,
    ) -> Option<Value> {
        let module = match native {
            Native::Item(global, None) if is_intrinsic(global.0) => "",
            Native::Constructor(ty) if ty.0.name == "Map" && !ty.0.shadows_built_in => "",
            Native::Item(_, Some(Atom::Module(id))) if native.signature()?.result == Type::String => {
                self.library.natives[id].name()
            }
            _ => return None,
        };
        if call.arguments.iter().any(|argument| argument.name.is_some()) && module.is_empty() {
            return None;
        }
        let span = call.span;
        let values: Vec<&Value> = call.arguments.iter().map(|argument| &argument.value).collect();
        let result = match (module, native.name(), &values[..]) {
            ("", "print", _) => {
                values.iter().for_each(|value| self.print(value, span));
                Value::NULL
            }
            ("", "str", [value]) => {
                self.print(value, span);
                Value::STRING
            }
            ("", "same", [_, _]) => Value::any_bool(),
            ("", "Map", []) => Atom::Map(self.collection(span, None, None)).into(),
            ("", "keys", [value]) => self.for_each_atom(value, (span, Role::Operand), |s, atom, verdict| {
                s.keys_of(atom, span, verdict)
            }),
            ("", "has", [value, name]) => self.has(value, name),
            ("", "seal", [value]) => {
                value.iter().map(|atom| atom.object().map_or(atom, Atom::Sealed)).collect()
            }
            ("", "copy", [value]) => self
                .for_each_atom(value, (span, Role::Operand), |s, atom, verdict| s.copy(atom, span, verdict)),
            ("", "without", [value, name]) => {
                let name = self.undecorated(name);
                self.for_each_atom(value, (span, Role::Operand), |solver, atom, verdict| {
                    match (atom.object(), &name) {
                        (Some(object), &Value::One(Atom::String(Some(name))))
                            if solver.decoratees(object).is_none() && !solver.may_be_extension(name) =>
                        {
                            solver.copy_object(atom, Some(name), span, verdict)
                        }
                        _ => solver.give_up(&[atom], span, verdict),
                    }
                })
            }
            ("json" | "yaml" | "toml", name, [value, ..])
                if name.starts_with("encode") || name == "pretty" =>
            {
                self.visit(value, Visit::Export, span);
                Value::STRING
            }
            _ => return None,
        };
        verdict.passed = true;
        Some(result)
    }

    /// Printing shows what fails as `⊥`, so it never fails itself.
    pub(super) fn print(&mut self, value: &Value, span: Span) {
        self.in_mode(Mode::Possible, |solver| solver.visit(value, Visit::Print, span));
    }

    pub(super) fn has(&mut self, value: &Value, name: &Value) -> Value {
        match *name {
            Value::One(Atom::String(Some(name))) => self.test_value(value, &Test::Has(name)),
            _ => {
                value.iter().for_each(|atom| _ = self.with_decoratees(atom));
                Value::any_bool()
            }
        }
    }

    fn keys_of(&mut self, atom: Atom, span: Span, verdict: &mut Verdict<'a>) -> Value {
        let keys = match atom {
            Atom::Map(map) => self.keys(map),
            Atom::Unknown => Value::UNKNOWN,
            Atom::Object(_) | Atom::Sealed(_) | Atom::Host(_) | Atom::Module(_) | Atom::Type(_) => {
                self.run_conditionals(atom, span);
                Value::STRING
            }
            found => {
                return verdict.refuse(Fault::Mismatch {
                    needed: "`keys` needs an object",
                    found,
                    definition: None,
                });
            }
        };
        verdict.passed = true;
        self.list_of(span, &keys)
    }

    fn copy(&mut self, atom: Atom, span: Span, verdict: &mut Verdict<'a>) -> Value {
        verdict.passed = true;
        let (Atom::List(original) | Atom::Map(original)) = atom else {
            return self.copy_object(atom, None, span, verdict);
        };
        let copy = self.collection(span, None, None);
        let (elements, keys) = (self.elements(original), self.keys(original));
        self.write(self.collections.table[copy].elements(), &elements);
        self.write(self.collections.table[copy].keys(), &keys);
        if matches!(atom, Atom::List(_)) { Atom::List(copy) } else { Atom::Map(copy) }.into()
    }
}
