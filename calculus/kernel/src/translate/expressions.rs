//! Expressions.

use phiscript_calculus::Label;
use phiscript_calculus::extended::{Argument, Constant, Exit, Form, Native, Operator, Strategy, Term};
use phiscript_syntax::ast::{
    Arg, BinaryOp, Expr, ExprKind, Ident, Link, LinkKind, Operand, StringPart, Try, UnaryOp,
};
use phiscript_syntax::names::{BindingKind, Target};

use super::objects::key;
use super::statements::with_temporary;
use super::{Translated, Translator, check_chain, label, null, outside};

impl Translator {
    pub(super) fn expr(&mut self, expr: &Expr) -> Translated {
        let refuse = |what| Err(outside(expr.span, what));
        let form = match &expr.kind {
            ExprKind::Null => Form::Constant(Constant::Null),
            ExprKind::Bool(truth) => Form::Constant(Constant::Bool(*truth)),
            ExprKind::Int(n) => Form::Constant(Constant::Int(*n)),
            ExprKind::String(text) => Form::Constant(Constant::String((&**text).into())),
            ExprKind::Interpolated(parts) => return self.interpolation(parts, expr),
            ExprKind::Name(name) => match self.home(name)? {
                (home, BindingKind::Let | BindingKind::Var) => {
                    Form::Read(Form::Dot(home, label(name)).into())
                }
                (home, _) => Form::Dot(home, label(name)),
            },
            ExprKind::Decoratee => Form::Dot(Form::Locator(self.holder(0)).into(), Label::Phi),
            ExprKind::SelfRef => Form::Receiver(self.holder(0)),
            ExprKind::Outer(levels) => Form::Locator(self.holder(*levels)),
            ExprKind::Object(object) => return self.object(object),
            ExprKind::Function(function) => return self.function(function),
            ExprKind::Paren(inner) => return self.expr(inner),
            ExprKind::Block(block) => return self.block(block),
            ExprKind::Unary(UnaryOp::Neg, t) => {
                Form::Native(Native::Operator(Operator::Neg), vec![self.expr(t)?])
            }
            ExprKind::Unary(UnaryOp::Not, t) => Form::Native(Native::Not, vec![self.expr(t)?]),
            ExprKind::Binary(first, rest) => {
                check_chain(rest.len(), expr.span)?;
                return rest.iter().try_fold(self.expr(first)?, |left, right| self.binary(left, right));
            }
            ExprKind::Chain(base, links) => return self.chain(base, links),
            ExprKind::If(chain) => {
                check_chain(chain.branches.len(), expr.span)?;
                let mut branches = Vec::new();
                for (condition, body) in &chain.branches {
                    branches.push((self.expr(condition)?, self.block(body)?, condition.span.start));
                }
                let otherwise = chain.otherwise.as_ref().map_or(Ok(null()), |body| self.block(body))?;
                return Ok(branches.into_iter().rfold(otherwise, |v, (t, u, at)| Form::If(t, u, v).at(at)));
            }
            ExprKind::Try(attempt) => self.attempt(attempt)?,
            ExprKind::Throw(t) => Form::Native(Native::Throw, vec![self.expr(t)?]),
            ExprKind::Break => Form::Exit(Exit::Break, null()),
            ExprKind::Continue => Form::Exit(Exit::Continue, null()),
            ExprKind::Return(value) => {
                self.returns = true;
                Form::Exit(Exit::Return, value.as_ref().map_or(Ok(null()), |t| self.expr(t))?)
            }
            ExprKind::Float(_) => return refuse("a float"),
            ExprKind::Bytes(_) => return refuse("`b\"…\"`"),
            ExprKind::List(_) | ExprKind::ListComprehension(..) => return refuse("a list"),
            ExprKind::Match(..) => return refuse("`match`"),
            ExprKind::Import(_) => return refuse("`import`"),
            ExprKind::Super | ExprKind::Error => return refuse("this use of `super`"),
        };
        Ok(form.at(expr.span.start))
    }

    fn interpolation(&mut self, parts: &[StringPart], whole: &Expr) -> Translated {
        check_chain(parts.len(), whole.span)?;
        let mut terms = Vec::new();
        for part in parts {
            terms.push(match part {
                StringPart::Text(text) => Constant::String((&**text).into()).into(),
                StringPart::Expr(t) => Form::Native(Native::Str, vec![self.expr(t)?]).at(t.span.start),
            });
        }
        let join = |t, u| Form::Native(Native::Operator(Operator::Add), vec![t, u]).into();
        Ok(terms.into_iter().reduce(join).unwrap_or_else(|| Constant::String("".into()).into()))
    }

    fn attempt(&mut self, attempt: &Try) -> Translated<Form> {
        if let Some(error) = &attempt.error
            && matches!(self.names.target(error), Target::Binding(id) if self.names.binding(id).used)
        {
            return Err(outside(error.span, "the error of a `catch`"));
        }
        Ok(Form::Try(self.block(&attempt.body)?, self.block(&attempt.handler)?))
    }

    fn binary(&mut self, t: Term, Operand { op, op_span, value }: &Operand) -> Translated {
        let native = |native, operands| Form::Native(native, operands).at(op_span.start);
        if *op == BinaryOp::Coalesce {
            return with_temporary(self, t, |translator, t| {
                Ok(Form::If(native(Native::Same, vec![t.clone(), null()]), translator.expr(value)?, t).into())
            });
        }
        let u = self.expr(value)?;
        let bool = |truth| Term::from(Constant::Bool(truth));
        let choose = |t, u, v| Form::If(t, u, v).at(op_span.start);
        let not = |t| native(Native::Not, vec![t]);
        let equal = |t, u| native(Native::Operator(Operator::Eq), vec![t, u]);
        let order = |sign, t, u| native(sign, vec![native(Native::Operator(Operator::Cmp), vec![t, u])]);
        Ok(match op {
            BinaryOp::With => Form::Concat(t, u).at(op_span.start),
            BinaryOp::And => choose(t, choose(u, bool(true), bool(false)), bool(false)),
            BinaryOp::Or => choose(t, bool(true), choose(u, bool(true), bool(false))),
            BinaryOp::Eq => equal(t, u),
            BinaryOp::Ne => not(equal(t, u)),
            BinaryOp::Lt => order(Native::Negative, t, u),
            BinaryOp::Gt => order(Native::Positive, t, u),
            BinaryOp::Le => not(order(Native::Positive, t, u)),
            BinaryOp::Ge => not(order(Native::Negative, t, u)),
            _ => arithmetic(*op, t, u).ok_or_else(|| outside(*op_span, "this operator"))?.at(op_span.start),
        })
    }

    pub(super) fn chain(&mut self, base: &Expr, links: &[Link]) -> Translated {
        check_chain(links.len(), base.span)?;
        let (mut term, rest) = match (&base.kind, links) {
            (ExprKind::Super, [first, rest @ ..]) => {
                (Form::Super(self.holder(0), read_label(first)?).at(first.span.start), rest)
            }
            (ExprKind::Name(name), [Link { kind: LinkKind::Call(args), .. }, rest @ ..])
                if matches!(self.names.target(name), Target::Global(_)) =>
            {
                (self.built_in(name, args)?, rest)
            }
            // `(o.m)(t)` reads `o.m` before `t` runs.
            (ExprKind::Paren(inner), [Link { kind: LinkKind::Call(_), .. }, ..]) => {
                (Form::Sequence(vec![self.expr(inner)?]).into(), links)
            }
            _ => (self.expr(base)?, links),
        };
        for link in rest {
            let form = match &link.kind {
                LinkKind::Call(args) => {
                    Form::Apply(term, args.iter().map(|arg| self.argument(arg)).collect::<Translated<_>>()?)
                }
                _ => Form::Dot(term, read_label(link)?),
            };
            term = form.at(link.span.start);
        }
        Ok(term)
    }

    fn argument(&mut self, arg: &Arg) -> Translated<Argument> {
        let strategy = if arg.lazy { Strategy::Need } else { Strategy::Value };
        Ok(Argument {
            label: arg.name.as_ref().map(key).transpose()?,
            strategy,
            term: self.expr(&arg.value)?,
        })
    }

    fn built_in(&mut self, name: &Ident, args: &[Arg]) -> Translated {
        let native = match &*name.text {
            "print" => Native::Print,
            "str" => Native::Str,
            "copy" => Native::Copy,
            "same" => Native::Same,
            "has" => Native::Has,
            _ => return Err(outside(name.span, &format!("the name `{}`", name.text))),
        };
        let operands = args.iter().map(|arg| match &arg.name {
            Some(key) => Err(outside(key.span(), "a named argument of a built-in function")),
            None => self.expr(&arg.value),
        });
        Ok(Form::Native(native, operands.collect::<Translated<_>>()?).at(name.span.start))
    }
}

fn read_label(link: &Link) -> Translated<Label> {
    match &link.kind {
        LinkKind::Attr { name, optional: false } => Ok(label(name)),
        LinkKind::Decoratee { optional: false } => Ok(Label::Phi),
        LinkKind::Index(_) | LinkKind::Call(_) => Err(outside(link.span, "indexing")),
        _ => Err(outside(link.span, "`?.`")),
    }
}

pub(super) fn arithmetic(op: BinaryOp, t: Term, u: Term) -> Option<Form> {
    let operator = match op {
        BinaryOp::Add => Operator::Add,
        BinaryOp::Sub => Operator::Sub,
        BinaryOp::Mul => Operator::Mul,
        BinaryOp::Div => Operator::Div,
        BinaryOp::Rem => Operator::Rem,
        _ => return None,
    };
    Some(Form::Native(Native::Operator(operator), vec![t, u]))
}
