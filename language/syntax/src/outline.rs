//! A tree as text, without its spans: two programs mean the same if their outlines are equal.

use crate::ast::*;
use crate::{is_identifier, quote};

/// The tree in prefix notation, such as `(let a (1 + 2))`. Layout and comments leave no trace in it.
pub fn outline(file: &File) -> String {
    let mut outline = Outline(String::new());
    outline.each(&file.body.statements, Outline::statement);
    outline.0
}

struct Outline(String);

impl Outline {
    fn word(&mut self, word: &str) -> &mut Self {
        if !self.0.is_empty() && !self.0.ends_with(['(', '[', '{']) {
            self.0.push(' ');
        }
        self.0.push_str(word);
        self
    }

    fn word_if(&mut self, wanted: bool, word: &str) -> &mut Self {
        if wanted { self.word(word) } else { self }
    }

    fn end(&mut self, bracket: char) -> &mut Self {
        self.0.push(bracket);
        self
    }

    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().fold(self, write)
    }

    fn name(&mut self, name: &Ident) -> &mut Self {
        if is_identifier(&name.text) { self.word(&name.text) } else { self.word(&quote(&name.text)) }
    }

    fn block(&mut self, block: &Block) -> &mut Self {
        self.word("(do").each(&block.statements, Self::statement).end(')')
    }

    fn statement(&mut self, statement: &Stmt) -> &mut Self {
        match &statement.kind {
            StmtKind::Expr(expr) => return self.expr(expr),
            StmtKind::Assert(assertion) => return self.assertion(assertion),
            StmtKind::Let { public, mutable, binder, value } => {
                let keyword = if *mutable { "var" } else { "let" };
                self.word("(").word_if(*public, "pub").word(keyword).binder(binder).expr(value)
            }
            StmtKind::Fn { public, name, function } => {
                self.word("(").word_if(*public, "pub").word("fn").name(name).function(function)
            }
            StmtKind::Assign { target, op, value } => {
                self.word(&format!("({}=", op.map_or("", symbol))).expr(target).expr(value)
            }
            StmtKind::Extend { target, layer } => self.word("(extend").expr(target).object(layer),
            StmtKind::While { condition, body } => self.word("(while").expr(condition).block(body),
            StmtKind::For { head, body } => self.word("(").for_head(head).block(body),
        }
        .end(')')
    }

    fn binder(&mut self, binder: &Binder) -> &mut Self {
        match binder {
            Binder::Name(name) => self.name(name),
            Binder::Object(names, _) => self.word("{").each(names, Self::name).end('}'),
            Binder::List(names, _) => self.word("[").each(names, Self::name).end(']'),
        }
    }

    fn for_head(&mut self, head: &ForHead) -> &mut Self {
        self.word("for").binder(&head.first).each(&head.second, Self::binder).word("in").expr(&head.iterable)
    }

    fn assertion(&mut self, assertion: &Assertion) -> &mut Self {
        self.word("(assert").expr(&assertion.condition).each(&assertion.message, Self::expr).end(')')
    }

    fn function(&mut self, function: &Function) -> &mut Self {
        self.word("[").each(&function.params, Self::param).end(']').expr(&function.body)
    }

    fn param(&mut self, param: &Param) -> &mut Self {
        self.name(&param.name).word_if(param.default.is_some(), "=").each(&param.default, Self::expr)
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        use ExprKind::*;
        match &expr.kind {
            Null => self.word("null"),
            Bool(value) => self.word(&value.to_string()),
            Int(value) => self.word(&value.to_string()),
            Float(value) => self.word(&format!("{value:?}")),
            String(text) => self.word(&quote(text)),
            Bytes(bytes) => self.word(&crate::quote_bytes(bytes)),
            Interpolated(parts) => self.word("(string").each(parts, Self::string_part).end(')'),
            Name(name) => self.name(name),
            Decoratee => self.word("@"),
            SelfRef => self.word("self"),
            Outer(levels) => self.word(&format!("(outer {levels})")),
            Super => self.word("super"),
            List(items) => self.word("[").each(items, Self::expr).end(']'),
            ListComprehension(item, clauses) => {
                self.word("[").expr(item).each(clauses, Self::clause).end(']')
            }
            Object(object) => self.object(object),
            Function(function) => self.word("(fn").function(function).end(')'),
            Paren(inner) => self.word("(paren").expr(inner).end(')'),
            Unary(op, inner) => self.word(if *op == UnaryOp::Neg { "(-" } else { "(!" }).expr(inner).end(')'),
            Binary(first, rest) => self.word("(").expr(first).each(rest, Self::operand).end(')'),
            Chain(base, links) => self.word("(").expr(base).each(links, Self::link).end(')'),
            If(chain) => {
                self.word("(if").each(&chain.branches, |out, (test, body)| out.expr(test).block(body));
                self.each(&chain.otherwise, Self::block).end(')')
            }
            Block(block) => self.block(block),
            Try(attempt) => {
                self.word("(try").block(&attempt.body).each(&attempt.error, Self::name);
                self.block(&attempt.handler).end(')')
            }
            Match(subject, arms) => self.word("(match").expr(subject).each(arms, Self::arm).end(')'),
            Import(path) => self.word("(import").word(&quote(path)).end(')'),
            Break => self.word("break"),
            Continue => self.word("continue"),
            Return(value) => self.word("(return").each(value.as_deref(), Self::expr).end(')'),
            Throw(value) => self.word("(throw").expr(value).end(')'),
            Error => self.word("<error>"),
        }
    }

    fn string_part(&mut self, part: &StringPart) -> &mut Self {
        match part {
            StringPart::Text(text) => self.word(&quote(text)),
            StringPart::Expr(hole) => self.word("\\").expr(hole),
        }
    }

    fn operand(&mut self, operand: &Operand) -> &mut Self {
        self.word(symbol(operand.op)).expr(&operand.value)
    }

    fn clause(&mut self, clause: &Clause) -> &mut Self {
        match clause {
            Clause::For(head) => self.for_head(head),
            Clause::If(condition) => self.word("if").expr(condition),
        }
    }

    fn link(&mut self, link: &Link) -> &mut Self {
        let dot = |optional| if optional { "?." } else { "." };
        match &link.kind {
            LinkKind::Attr { name, optional } => self.word(&format!("{}{}", dot(*optional), name.text)),
            LinkKind::Decoratee { optional } => self.word(dot(*optional)).end('@'),
            LinkKind::Index(index) => self.word("(at").expr(index).end(')'),
            LinkKind::Call(args) => self.word("(call").each(args, Self::argument).end(')'),
        }
    }

    fn argument(&mut self, arg: &Arg) -> &mut Self {
        let mark = if arg.lazy { "=" } else { ":" };
        self.each(&arg.name, Self::key).word_if(arg.name.is_some(), mark).expr(&arg.value)
    }

    fn arm(&mut self, arm: &Arm) -> &mut Self {
        self.word("(").each(&arm.patterns, Self::pattern).word("=>").expr(&arm.body).end(')')
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        match pattern {
            Pattern::Any(_) => self.word("<any>"),
            Pattern::Is(expr) => self.word("(is").expr(expr).end(')'),
            Pattern::Range { low, high, inclusive } => {
                self.word(if *inclusive { "(..=" } else { "(.." }).expr(low).expr(high).end(')')
            }
            Pattern::Value(expr) => self.expr(expr),
        }
    }

    fn object(&mut self, object: &Object) -> &mut Self {
        self.word("{").each(&object.members, Self::member).each(&object.clauses, Self::clause).end('}')
    }

    fn key(&mut self, key: &Key) -> &mut Self {
        match key {
            Key::Name(name) => self.name(name),
            Key::Decoratee(_) => self.word("@"),
            Key::Computed(expr) => self.word("[").expr(expr).end(']'),
        }
    }

    fn member(&mut self, member: &Member) -> &mut Self {
        let attribute = match member {
            Member::Attribute(attribute) => attribute,
            Member::Private { name, value, .. } => return self.word("(let").name(name).expr(value).end(')'),
            Member::Assert(assertion) => return self.assertion(assertion),
        };
        self.word("(").word_if(attribute.hidden, "hidden").word_if(attribute.var, "var").key(&attribute.key);
        match &attribute.definition {
            Definition::Void(default) => self.word("?").each(default, Self::expr),
            Definition::Formula(expr) => self.word("=").expr(expr),
            Definition::Value(expr) => self.word(":").expr(expr),
            Definition::Getter(expr) => self.word("get").expr(expr),
            Definition::Method(function) => self.word("fn").function(function),
            Definition::With(expr) => self.word("with").expr(expr),
            Definition::Add(expr) => self.word("+=").expr(expr),
        }
        .end(')')
    }
}

fn symbol(op: BinaryOp) -> &'static str {
    use BinaryOp::*;
    match op {
        Coalesce => "??",
        Or => "||",
        And => "&&",
        Eq => "==",
        Ne => "!=",
        Lt => "<",
        Le => "<=",
        Gt => ">",
        Ge => ">=",
        Is => "is",
        In => "in",
        Range => "..",
        RangeInclusive => "..=",
        BitOr => "|",
        BitXor => "^",
        BitAnd => "&",
        Shl => "<<",
        Shr => ">>",
        Add => "+",
        Sub => "-",
        Mul => "*",
        Div => "/",
        Rem => "%",
        With => "with",
    }
}
