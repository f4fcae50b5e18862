//! Describes bindings, attributes, globals and callees.

use phiscript_syntax::names::{BindingId, BindingKind};
use phiscript_syntax::{Span, doc_comment};

use super::show::Show;
use super::{Callable, Catalogue, Symbol, SymbolKind};
use crate::api::{Item, ItemKind};
use crate::infer::Solver;
use crate::model::row::MemberKind;
use crate::model::search::Hit;
use crate::model::table::Name;
use crate::model::value::{Atom, Value};
use crate::program::{FileId, Location};

pub(super) struct Describer<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    pub catalogue: &'s Catalogue<'a>,
}

impl<'a> Describer<'_, 'a> {
    pub fn show(&mut self, value: &Value) -> String {
        Show::new(self.solver, self.catalogue).value(value)
    }

    /// The first doc comment of these definitions, or else that of the method of an interface that they implement.
    fn doc(&self, definitions: &[Location]) -> String {
        let doc = |at: &Location| {
            let file = self.solver.program.file(at.file);
            doc_comment(file.source.text(), &file.tree, at.span.start)
        };
        let of_interface = |at| self.solver.objects.implemented_methods.get(at).map(|it| it.doc.clone());
        definitions
            .iter()
            .find_map(doc)
            .or_else(|| definitions.iter().find_map(of_interface))
            .unwrap_or_default()
    }

    pub fn symbol(&self, name: &str, kind: SymbolKind, ty: String, definitions: &[Location]) -> Symbol {
        let places = definitions.iter().map(|&at| self.solver.program.place(at)).collect();
        Symbol { name: name.to_owned(), kind, ty, doc: self.doc(definitions), definitions: places }
    }

    /// What was seen at a name in the main file.
    pub fn seen(&self, span: Span) -> Option<Value> {
        self.solver.observations.as_ref()?.values.get(&span).filter(|value| !value.is_never()).cloned()
    }

    /// The attributes that a name in the main file was found to mean.
    pub fn found(&self, span: Span) -> Vec<Location> {
        let definitions = self.solver.observations.as_ref().map(|it| &it.definitions);
        definitions.and_then(|it| it.get(&Location { file: FileId::MAIN, span })).cloned().unwrap_or_default()
    }

    /// A name that the main file declares, as it is used at `used`.
    pub fn binding(&mut self, id: BindingId, used: Option<Span>) -> Symbol {
        let binding = self.solver.program.file(FileId::MAIN).names.binding(id);
        let at = Location { file: FileId::MAIN, span: binding.span };
        let seen = used.and_then(|span| self.seen(span));
        if let BindingKind::Attribute(_) | BindingKind::Private(_) = binding.kind {
            let name = self.solver.name(&binding.name);
            let hit = self.solver.declared_hit(at, name);
            let mut symbol = self.of_hits(name, hit.as_slice());
            if let Some(value) = seen.filter(|_| used != Some(binding.span)) {
                symbol.ty = self.show(&value);
            }
            return Symbol {
                definitions: vec![self.solver.program.place(at)],
                doc: self.doc(&[at]),
                ..symbol
            };
        }
        let value = seen.or_else(|| self.seen(binding.span)).or_else(|| self.solver.top_level_value(id));
        let value = value.unwrap_or(Value::UNKNOWN);
        let is_function =
            !value.is_never() && value.iter().all(|atom| matches!(atom, Atom::Function(_) | Atom::Native(_)));
        let kind = if is_function { SymbolKind::Function } else { SymbolKind::Variable };
        let ty = self.show(&value);
        // In `let { a } = o`, the definitions of `a` include the attribute that it reads.
        let mut symbol = self.symbol(&binding.name, kind, ty, &[self.found(binding.span), vec![at]].concat());
        if binding.kind == BindingKind::Parameter {
            symbol.doc.clear();
        }
        symbol
    }

    pub fn global(&mut self, text: &'a str) -> Option<Symbol> {
        if let Some(item) = self.solver.library.global(text) {
            return Some(of_item(item, false));
        }
        let name = self.solver.global_type_name(text);
        let ty = self.solver.library.type_named(name)?;
        let shown = format!("{} {text}", if ty.is_interface { "interface" } else { "type" });
        Some(Symbol { doc: ty.doc.clone(), ..self.symbol(text, SymbolKind::Type, shown, &[]) })
    }

    pub fn of_hits(&mut self, name: Name, hits: &[Hit<'a>]) -> Symbol {
        let (mut definitions, mut layers_below, mut kind) = (Vec::new(), Vec::new(), SymbolKind::Attribute);
        for hit in hits {
            match *hit {
                Hit::Native { item, holder } if definitions.is_empty() => {
                    return of_item(item, !matches!(holder, Atom::Module(_) | Atom::Type(_)));
                }
                Hit::Script { defined, .. } if defined.member.name.is_some() => {
                    definitions
                        .extend(self.solver.declaration(defined).filter(|at| !definitions.contains(at)));
                    let layers =
                        defined.membership.holder.object().map(|it| self.solver.recipe(it).layers.clone());
                    let rows =
                        layers.iter().flat_map(|layers| layers.iter().map(|&layer| self.solver.row(layer)));
                    layers_below.extend(rows.filter(|row| !row.fills).filter_map(|row| row.get(name)?.at));
                    kind = match defined.member.kind {
                        MemberKind::Method(_) => SymbolKind::Method,
                        MemberKind::Void(_) => SymbolKind::Void,
                        _ => kind,
                    };
                }
                _ => {}
            }
        }
        let ty = Show::new(self.solver, self.catalogue).hits(hits);
        let mut symbol = self.symbol(self.solver.text(name), kind, ty, &definitions);
        if symbol.doc.is_empty() {
            symbol.doc = self.doc(&layers_below);
        }
        symbol
    }

    /// The attribute `name` of all the alternatives of a value that have it.
    pub fn attribute(&mut self, of: &Value, name: Name) -> Option<Symbol> {
        let mut hits: Vec<Hit> = of.iter().flat_map(|atom| self.solver.find(atom, name).hits).collect();
        hits.retain(|hit| !matches!(hit, Hit::Unknown));
        (!hits.is_empty()).then(|| self.of_hits(name, &hits))
    }

    pub fn attributes(&mut self, of: &Value) -> Vec<Symbol> {
        let mut seen = ahash::AHashSet::new();
        let mut names: Vec<Name> = of.iter().flat_map(|atom| self.solver.attribute_names(atom)).collect();
        names.retain(|&name| seen.insert(name));
        names.into_iter().filter_map(|name| self.attribute(of, name)).collect()
    }

    pub fn callable(&mut self, callee: Atom) -> Option<Callable> {
        let (name, doc, parameters): (&str, String, Vec<(Symbol, bool)>) = match callee {
            Atom::Function(closure) => {
                let (function, file) = (
                    self.solver.function_of(closure)?,
                    self.solver.codes[self.solver.closures[closure].code].file,
                );
                let name = self.catalogue.function_name(function);
                let doc = name.map(|name| self.doc(&[Location { file, span: name.span }]));
                let mut parameters = Vec::new();
                for parameter in &function.params {
                    let span = parameter.name.span;
                    let ty = self.seen(span).filter(|_| file == FileId::MAIN).unwrap_or(Value::UNKNOWN);
                    let ty = self.show(&ty);
                    let symbol = self.symbol(
                        &parameter.name.text,
                        SymbolKind::Variable,
                        ty,
                        &[Location { file, span }],
                    );
                    parameters.push((Symbol { doc: String::new(), ..symbol }, parameter.default.is_some()));
                }
                (name.map_or("fn", |name| &name.text), doc.unwrap_or_default(), parameters)
            }
            Atom::Object(object) | Atom::Sealed(object) => {
                let voids = self.solver.unfilled_voids(object).into_iter();
                let parameters = voids
                    .filter_map(|(name, default)| Some((self.attribute(&callee.into(), name)?, default)))
                    .collect();
                let top = self
                    .solver
                    .recipe(object)
                    .layers
                    .iter()
                    .rev()
                    .find_map(|&layer| self.solver.row(layer).literal);
                let name = self.catalogue.object_name(self.solver, object);
                let doc = top.filter(|_| name.is_some()).map(|top| self.doc(&[top.1]));
                (name.unwrap_or(""), doc.unwrap_or_default(), parameters)
            }
            _ => {
                let native = self.solver.library.callee(callee)?;
                let parameters = native.signature()?.parameters.iter();
                let parameters = parameters.map(|it| {
                    (
                        self.symbol(&it.name, SymbolKind::Variable, it.ty.to_string(), &[]),
                        it.optional || it.variadic,
                    )
                });
                (native.name(), native.doc().to_owned(), parameters.collect())
            }
        };
        let list: Vec<String> = parameters
            .iter()
            .map(|(it, optional)| format!("{}{}", it.name, if *optional { "?" } else { "" }))
            .collect();
        Some(Callable {
            label: format!("{name}({})", list.join(", ")),
            doc,
            parameters: parameters.into_iter().map(|it| it.0).collect(),
        })
    }
}

fn of_item(item: &Item, of_value: bool) -> Symbol {
    let (kind, ty) = match &item.kind {
        ItemKind::Value { ty, .. } => {
            (if of_value { SymbolKind::Attribute } else { SymbolKind::Variable }, ty.to_string())
        }
        ItemKind::Function(signature) => {
            (if of_value { SymbolKind::Method } else { SymbolKind::Function }, format!("fn{signature}"))
        }
        ItemKind::Module(_) => (SymbolKind::Module, format!("module {}", item.name)),
    };
    Symbol { name: item.name.clone(), kind, ty, doc: item.doc.clone(), definitions: Vec::new() }
}
