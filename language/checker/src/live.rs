//! Tries one method of a program that is running already.
//!
//! The file is not run on types, since its values may have come from anywhere and been changed since. The
//! caller describes the object around the method, and all else that the method names is unknown, apart from the
//! file's top-level functions and constants.

use std::sync::Arc;

use phiscript_syntax::ast::{Expr, ExprKind, StmtKind};
use phiscript_syntax::{Node, Source, Span};

use crate::api::{Api, Item};
use crate::infer::Solver;
use crate::model::code::Task;
use crate::query::Catalogue;
use crate::report::Report;
use crate::walk::descendants;
use crate::{Finding, Import, Program};

/// What a value has for one method of an interface.
#[derive(Hash)]
pub struct Method {
    /// The name of the interface in the API.
    pub interface: String,
    /// The name of the method.
    pub name: String,
    /// What the value has under that name.
    pub function: Attribute,
    /// Those of `self`.
    pub receiver: Attributes,
    /// Those of the object that has the method, on which bare names are read.
    pub holder: Attributes,
    /// Those of `super`.
    pub below: Attributes,
}

/// What an attribute is now, and will go on being.
#[derive(Hash)]
pub enum Attribute {
    /// The function of the source that has this span, as the compiler gives it: that of its name, or else its start.
    Script(Span),
    /// Anything else.
    Described(Item),
}

/// The attributes of an object and its decoratees. The default says nothing.
#[derive(Default, Hash)]
pub struct Attributes {
    /// Those that scripts defined, by name. The first of a name wins.
    pub listed: Vec<(String, Attribute)>,
    /// Where the search for any other ends.
    pub rest: Rest,
}

/// What lies under the listed [`Attributes`].
#[derive(Default, Hash)]
pub enum Rest {
    /// There may be any attribute.
    #[default]
    Unknown,
    /// There are no more.
    Nothing,
    /// A value of the host's type with this name.
    Host(String),
}

/// The source that some methods are written in, parsed.
pub struct Script(Program);

impl Script {
    /// Parses `source`. Its imports are not read, since the files may have changed after they ran.
    pub fn new(source: Arc<Source>) -> Script {
        let mut program = Program::load(source, |_, _| Import::Data);
        // An import that has yet to run may extend any type.
        program.extends_any_name |= program.files.iter().flat_map(|it| &it.tree.body.statements).any(|it| {
            let has_run =
                matches!(&it.kind, StmtKind::Let { value, .. } | StmtKind::Expr(value) if is_import(value));
            let imports = |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Import(_), .. }));
            !has_run && descendants([Node::Stmt(it)]).any(imports)
        });
        Script(program)
    }

    /// The error that every call of `method` by the host meets, if there is one.
    pub fn error_of(&self, method: &Method, api: &Api) -> Option<Finding> {
        let mut solver = Solver::new(&self.0, api);
        solver.go_live(method);
        let root = solver.task(Task::Live);
        solver.solve();
        Report::new(&Catalogue::new(&self.0)).unavoidable_error(&mut solver, root)
    }
}

/// Whether it is an `import`, or starts with one.
fn is_import(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Paren(inner) | ExprKind::Chain(inner, _) => is_import(inner),
        kind => matches!(kind, ExprKind::Import(_)),
    }
}
