//! Writes inferred types as text.

use phiscript_syntax::ast::{Expr, ExprKind, Function, LinkKind, Param};
use phiscript_syntax::{Node, Span, is_identifier, quote};

use super::Catalogue;
use crate::infer::Solver;
use crate::model::row::MemberKind;
use crate::model::search::Hit;
use crate::model::table::{ActivationId, ClosureId, ObjectId};
use crate::model::value::{Atom, Value};
use crate::program::FileId;
use crate::walk::descendants;

const MAX_DEPTH: usize = 4;
const MAX_ATTRIBUTES: usize = 40;
/// A function that is used in more ways than this is shown with the union of them.
const MAX_OVERLOADS: usize = 3;
/// How many parts one type may show, however they nest.
const MAX_PARTS: usize = 400;

pub(super) struct Show<'s, 'a> {
    solver: &'s mut Solver<'a>,
    catalogue: &'s Catalogue<'a>,
    /// What is being shown, the outermost first.
    inside: Vec<Atom>,
    parts: usize,
}

impl<'s, 'a> Show<'s, 'a> {
    pub fn new(solver: &'s mut Solver<'a>, catalogue: &'s Catalogue<'a>) -> Self {
        Show { solver, catalogue, inside: Vec::new(), parts: 0 }
    }

    pub fn value(&mut self, value: &Value) -> String {
        if value.has(Atom::Unknown) {
            return "Any".to_owned();
        }
        let mut options: Vec<String> = Vec::new();
        for atom in value.iter().filter(|&atom| atom != Atom::Omitted) {
            let option = self.atom(atom);
            options.extend((!options.contains(&option)).then_some(option));
        }
        if options.len() > 1 {
            options.iter_mut().filter(|it| it.starts_with("fn(")).for_each(|it| *it = format!("({it})"));
        }
        match &options[..] {
            [] => "Never".to_owned(),
            [only, null] if null == "Null" => format!("{only}?"),
            _ => options.join(" | "),
        }
    }

    fn atom(&mut self, atom: Atom) -> String {
        self.parts += 1;
        let cut = self.inside.len() >= MAX_DEPTH
            || self.inside.iter().any(|&outer| self.alike(outer, atom))
            || self.parts > MAX_PARTS;
        self.inside.push(atom);
        let text = match atom {
            Atom::Object(object) => self.object(object, cut),
            Atom::Sealed(object) => format!("sealed {}", self.object(object, cut)),
            Atom::List(list) if !cut => {
                let elements = self.solver.elements(list);
                format!("List<{}>", self.value(&elements))
            }
            Atom::Map(map) if !cut => {
                let (keys, elements) = (self.solver.keys(map), self.solver.elements(map));
                format!("Map<{}, {}>", self.value(&keys), self.value(&elements))
            }
            Atom::Function(closure) if !cut => self.function(closure),
            Atom::Native(native) => {
                self.solver.library.natives[native].signature().map_or(String::new(), |it| format!("fn{it}"))
            }
            Atom::Module(module) => format!("module {}", self.solver.library.natives[module].name()),
            Atom::Type(name) => format!("type {}", self.solver.text(name)),
            Atom::Null => "Null".to_owned(),
            _ => self.catalogue.kind_of(self.solver, atom),
        };
        self.inside.pop();
        text
    }

    /// Whether showing `inner` would repeat `outer`, as each cell of a stream would.
    fn alike(&self, outer: Atom, inner: Atom) -> bool {
        let literals = |atom: Atom| {
            let layers = self.solver.recipe(atom.object()?).layers.iter();
            Some(layers.filter_map(|&layer| Some(self.solver.row(layer).literal?.1)).collect::<Vec<_>>())
        };
        outer == inner
            || literals(outer).is_some_and(|outer| !outer.is_empty() && Some(outer) == literals(inner))
    }

    fn object(&mut self, object: ObjectId, cut: bool) -> String {
        let name = self.catalogue.object_name(self.solver, object);
        match name {
            Some(name) if cut || self.inside.len() > 1 && name.starts_with(char::is_uppercase) => {
                return spelt(name);
            }
            None if cut => return "{…}".to_owned(),
            _ => {}
        }
        let holder = Atom::Object(self.solver.presentable(object));
        let listed = self.solver.listed(holder);
        let mut parts = Vec::new();
        let decoratees =
            self.solver.with_decoratees(holder).into_iter().filter(|it| it.object().is_none()).collect();
        if !Value::is_never(&decoratees) {
            parts.push(format!("@: {}", self.value(&decoratees)));
        }
        for attribute in listed.iter().take(MAX_ATTRIBUTES) {
            let name = attribute.name.map_or("[String]".to_owned(), |name| spelt(self.solver.text(name)));
            parts.push(self.attribute(&name, &attribute.hits));
        }
        parts.extend((listed.len() > MAX_ATTRIBUTES).then(|| "…".to_owned()));
        if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join(", ")) }
    }

    fn attribute(&mut self, name: &str, hits: &[Hit<'a>]) -> String {
        let member = hits
            .iter()
            .find_map(|hit| if let Hit::Script { defined, .. } = hit { Some(defined.member) } else { None });
        let var = if member.is_some_and(|member| member.var) { "var " } else { "" };
        match member.map(|member| member.kind) {
            Some(MemberKind::Void(None)) => format!("{var}{name}?"),
            Some(MemberKind::Void(Some(_))) => format!("{var}{name}?: {}", self.hits(hits)),
            _ => format!("{var}{name}: {}", self.hits(hits)),
        }
    }

    /// The type of an attribute.
    pub fn hits(&mut self, hits: &[Hit<'a>]) -> String {
        let mut value = Value::Never;
        for &hit in hits {
            let read = self.solver.possibly_read(hit, Span::default());
            // A void or a `var` may be given anything, but the type of its default tells the reader more than
            // `Any`.
            let defaulted = matches!(hit, Hit::Script { defined, .. } if defined.member.var || matches!(defined.member.kind, MemberKind::Void(_)));
            value.join(&read.filter(|atom| atom != Atom::Unknown || !defaulted || read.len() == 1));
        }
        // A mixin's formula has no value until it has a base.
        self.value(if value.is_never() { &Value::UNKNOWN } else { &value })
    }

    /// One signature for each way in which the function is used, joined by `&`.
    fn function(&mut self, closure: ClosureId) -> String {
        let Some(function) = self.solver.function_of(closure) else { return String::new() };
        let file = self.solver.codes[self.solver.closures[closure].code].file;
        let uses: Vec<Vec<Value>> =
            self.uses(closure, function).into_iter().map(|id| self.cells(id, function)).collect();
        let mut signatures: Vec<String> = Vec::new();
        for cells in &uses {
            let signature = self.signature(function, file, cells);
            signatures.extend((!signatures.contains(&signature)).then_some(signature));
        }
        match signatures.len() {
            1 => signatures.concat(),
            2..=MAX_OVERLOADS => {
                signatures.iter().map(|it| format!("({it})")).collect::<Vec<_>>().join(" & ")
            }
            _ => {
                let start = if uses.is_empty() { Value::UNKNOWN } else { Value::Never };
                let mut all = vec![start; function.params.len() + 1];
                uses.iter()
                    .for_each(|cells| all.iter_mut().zip(cells).for_each(|(all, one)| _ = all.join(one)));
                self.signature(function, file, &all)
            }
        }
    }

    /// The activations that say most: those of this closure if any, and with known arguments if any.
    fn uses(&mut self, closure: ClosureId, function: &Function) -> Vec<ActivationId> {
        const MAX_USES: usize = 12;
        let (solver, closure) = (&*self.solver, self.solver.closures[closure]);
        let mut uses = solver.activations.of_code(closure.code).to_vec();
        let mut prefer = |keep: &dyn Fn(ActivationId) -> bool| {
            if uses.iter().any(|&id| keep(id)) {
                uses.retain(|&id| keep(id));
            }
        };
        let arguments = |id: ActivationId| {
            (0..function.params.len())
                .map(move |index| solver.cells.peek(solver.activations[id].argument(index)))
        };
        prefer(&|id| {
            arguments(id).all(|it| !it.is_never())
                && !solver.cells.peek(solver.activations[id].result()).is_never()
        });
        prefer(&|id| arguments(id).all(|it| !it.has(Atom::Unknown)));
        prefer(&|id| {
            solver
                .cells
                .peek(solver.activations[id].environments())
                .has(Atom::Environment(closure.environment))
        });
        prefer(&|id| !solver.cells.peek(solver.activations[id].result()).has(Atom::Unknown));
        uses.truncate(MAX_USES);
        uses
    }

    /// The arguments and then the result.
    fn cells(&mut self, id: ActivationId, function: &Function) -> Vec<Value> {
        let activation = &self.solver.activations[id];
        let cells =
            (0..function.params.len()).map(|index| activation.argument(index)).chain([activation.result()]);
        cells.map(|cell| self.solver.cells.peek(cell).clone()).collect()
    }

    fn signature(&mut self, function: &'a Function, file: FileId, cells: &[Value]) -> String {
        let mut parameters = Vec::new();
        for (parameter, value) in function.params.iter().zip(cells) {
            let name =
                format!("{}{}", parameter.name.text, if parameter.default.is_some() { "?" } else { "" });
            parameters.push(match value {
                _ if value.has(Atom::Unknown) => {
                    format!("{name}: {}", self.demands(function, file, parameter))
                }
                Value::One(Atom::Omitted) => name,
                _ => format!("{name}: {}", self.value(value)),
            });
        }
        format!(
            "fn({}) -> {}",
            parameters.join(", "),
            cells.last().map_or(String::new(), |result| self.value(result))
        )
    }

    /// The attributes that a function reads on a parameter, written as `{ a, b, .. }`.
    fn demands(&self, function: &'a Function, file: FileId, parameter: &Param) -> String {
        let names = &self.solver.program.file(file).names;
        let mut read: Vec<String> = Vec::new();
        for node in descendants([Node::Expr(&function.body)]) {
            if let Node::Expr(Expr { kind: ExprKind::Chain(base, links), .. }) = node
                && matches!(&base.kind, ExprKind::Name(name) if names.target(name) == names.target(&parameter.name))
                && let Some(LinkKind::Attr { name, optional: false }) = links.first().map(|link| &link.kind)
                && read.len() < MAX_ATTRIBUTES
                && !read.contains(&spelt(&name.text))
            {
                read.push(spelt(&name.text));
            }
        }
        if read.is_empty() { "Any".to_owned() } else { format!("{{ {}, .. }}", read.join(", ")) }
    }
}

fn spelt(name: &str) -> String {
    if is_identifier(name) { name.to_owned() } else { quote(name) }
}
