//! Blocks and statements.

use phiscript_calculus::Label;
use phiscript_calculus::extended::{Form, Strategy, Term};
use phiscript_syntax::ast::{BinaryOp, Binder, Block, Expr, ExprKind, Ident, LinkKind, Stmt, StmtKind};
use phiscript_syntax::names::BindingKind;

use super::expressions::arithmetic;
use super::{Translated, Translator, attached, label, null, outside, scope};

impl Translator {
    /// A `let` or `var` is a reference that its statement writes, and a `fn` an attribute by need.
    pub(super) fn block(&mut self, block: &Block) -> Translated {
        let declared: Vec<_> = block.statements.iter().filter_map(declared_name).collect();
        if declared.is_empty() {
            return self.sequence(block);
        }
        self.inside(declared, |translator| {
            let mut locals = Vec::new();
            for statement in &block.statements {
                let Some(name) = declared_name(statement) else { continue };
                locals.push(match &statement.kind {
                    StmtKind::Fn { function, .. } => {
                        attached(label(name), Strategy::Need, translator.function(function)?)
                    }
                    _ => attached(label(name), Strategy::Value, Form::Reference.into()),
                });
            }
            Ok(scope(locals, translator.sequence(block)?))
        })
    }

    fn sequence(&mut self, block: &Block) -> Translated {
        let mut terms = Vec::new();
        for (index, statement) in block.statements.iter().enumerate() {
            let hoisted = matches!(statement.kind, StmtKind::Fn { public: false, .. });
            if !hoisted || index + 1 == block.statements.len() {
                terms.push(self.statement(statement)?);
            }
        }
        Ok(match <[Term; 1]>::try_from(terms) {
            Ok([only]) => only,
            Err(terms) => Form::Sequence(terms).into(),
        })
    }

    fn statement(&mut self, statement: &Stmt) -> Translated {
        let form = match &statement.kind {
            StmtKind::Let { public: true, .. } | StmtKind::Fn { public: true, .. } => {
                return Err(outside(statement.span, "`pub`"));
            }
            StmtKind::Let { binder: Binder::Name(_), value, .. } => match declared_name(statement) {
                Some(name) => {
                    Form::Write(Form::Dot(self.home(name)?.0, label(name)).into(), self.expr(value)?)
                }
                None => Form::Sequence(vec![self.expr(value)?, null()]),
            },
            StmtKind::Let { .. } => return Err(outside(statement.span, "destructuring")),
            StmtKind::Fn { .. } => return Ok(null()),
            StmtKind::Assign { target, op, value } => return self.assignment(target, *op, value),
            StmtKind::Extend { target, layer } => Form::Extend(self.expr(target)?, self.object(layer)?),
            StmtKind::While { condition, body } => Form::While(self.expr(condition)?, self.block(body)?),
            StmtKind::Expr(expr) => return self.expr(expr),
            StmtKind::Assert(_) => return Err(outside(statement.span, "`assert`")),
            StmtKind::For { .. } => return Err(outside(statement.span, "`for`")),
        };
        Ok(form.at(statement.span.start))
    }

    fn assignment(&mut self, target: &Expr, op: Option<BinaryOp>, value: &Expr) -> Translated {
        let at = target.span.start;
        let new_value = |translator: &mut Self, old: Term| {
            let value = translator.expr(value)?;
            let Some(op) = op else { return Ok(value) };
            Ok(arithmetic(op, old, value).ok_or_else(|| outside(target.span, "this operator"))?.at(at))
        };
        if let ExprKind::Name(name) = &target.kind {
            let (home, kind) = self.home(name)?;
            let old = self.expr(target)?;
            let new = new_value(self, old)?;
            return Ok(match kind {
                BindingKind::Var => Form::Write(Form::Dot(home, label(name)).into(), new).at(at),
                _ => Form::Assign(home, label(name), new).at(at),
            });
        }
        let (object, name) = match &target.kind {
            ExprKind::Chain(base, links) => match links.split_last().map(|(last, links)| (&last.kind, links))
            {
                Some((LinkKind::Attr { name, .. }, links)) => (self.chain(base, links)?, label(name)),
                _ => return Err(outside(target.span, "indexing")),
            },
            _ => return Err(outside(target.span, "this assignment")),
        };
        if op.is_none() {
            return Ok(Form::Assign(object, name, self.expr(value)?).at(at));
        }
        with_temporary(self, object, |translator, object| {
            let new = new_value(translator, Form::Dot(object.clone(), name.clone()).at(at))?;
            Ok(Form::Assign(object, name, new).at(at))
        })
    }
}

/// Runs `term` once, and gives `body` a term that reads the result.
pub(super) fn with_temporary(
    translator: &mut Translator,
    term: Term,
    body: impl FnOnce(&mut Translator, Term) -> Translated,
) -> Translated {
    let name = Label::Position(1);
    let read = Form::Dot(Form::Locator(0).into(), name.clone()).into();
    let body = translator.inside([], |translator| body(translator, read))?;
    Ok(scope(vec![attached(name, Strategy::Value, term)], body))
}

fn declared_name(statement: &Stmt) -> Option<&Ident> {
    match &statement.kind {
        StmtKind::Let { binder: Binder::Name(name), .. } if &*name.text != "_" => Some(name),
        StmtKind::Fn { name, .. } => Some(name),
        _ => None,
    }
}
