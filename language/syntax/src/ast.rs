//! The syntax tree.
//!
//! Chains (`a + b + c`, `a.b().c`, `else if`) are stored flat and nesting is bounded by the parser,
//! so code that walks the tree may recurse.
#![allow(missing_docs, reason = "most nodes are named after the syntax that they hold")]

use crate::Span;

/// A parsed file. After a syntax error it holds what could be recovered.
#[derive(Debug, Default)]
pub struct File {
    pub body: Block,
    /// Every comment, and the `#!` line, in source order.
    pub comments: Vec<Comment>,
    /// Every [`IdentId`] in the file is below this.
    pub ident_count: u32,
    /// Every [`LiteralId`] in the file is below this.
    pub literal_count: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Comment {
    pub kind: CommentKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommentKind {
    Line,
    Block,
    Doc,
    Shebang,
}

/// Numbers the [`Ident`]s of a file, for side tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IdentId(pub u32);

/// Numbers the object literals of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiteralId(pub u32);

/// A name that is declared or used. For a quoted key, `text` is the decoded string.
#[derive(Clone, Debug)]
pub struct Ident {
    pub id: IdentId,
    pub text: Box<str>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Block {
    pub statements: Vec<Stmt>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    /// `let` or, when `mutable`, `var`.
    Let {
        public: bool,
        mutable: bool,
        binder: Binder,
        value: Expr,
    },
    Fn {
        public: bool,
        name: Ident,
        function: Box<Function>,
    },
    /// `target` is a name or a chain that ends in `.a` or `[i]`. `op` is the `+` of `+=`.
    Assign {
        target: Expr,
        op: Option<BinaryOp>,
        value: Expr,
    },
    Extend {
        target: Expr,
        layer: Box<Object>,
    },
    Assert(Box<Assertion>),
    While {
        condition: Expr,
        body: Block,
    },
    For {
        head: Box<ForHead>,
        body: Block,
    },
    Expr(Expr),
}

/// What `let`, `var` or `for` declares. The name `_` declares nothing.
#[derive(Debug)]
pub enum Binder {
    Name(Ident),
    /// `{ a, b }`
    Object(Vec<Ident>, Span),
    /// `[a, b]`
    List(Vec<Ident>, Span),
}

/// `for first in iterable` or `for first, second in iterable`.
#[derive(Debug)]
pub struct ForHead {
    pub first: Binder,
    pub second: Option<Binder>,
    pub iterable: Expr,
}

#[derive(Debug)]
pub struct Assertion {
    pub condition: Expr,
    pub message: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Null,
    Bool(bool),
    /// A `-` directly before a number literal is part of it.
    Int(i64),
    Float(f64),
    String(Box<str>),
    Bytes(Box<[u8]>),
    Interpolated(Vec<StringPart>),
    Name(Ident),
    /// A bare `@`: the holder's decoratee, short for `self.@` in a formula.
    Decoratee,
    SelfRef,
    /// `outer` is 1, `outer.outer` is 2.
    Outer(u32),
    /// Only ever the base of a chain whose first link is `.a` or `[name]`.
    Super,
    List(Vec<Expr>),
    ListComprehension(Box<Expr>, Vec<Clause>),
    Object(Box<Object>),
    Function(Box<Function>),
    Paren(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Operators of one precedence level, grouped to the left.
    Binary(Box<Expr>, Vec<Operand>),
    /// A base and its postfix links.
    Chain(Box<Expr>, Vec<Link>),
    If(Box<If>),
    /// `do { … }`, or the braces of a function, getter or match arm.
    Block(Box<Block>),
    Try(Box<Try>),
    Match(Box<Expr>, Vec<Arm>),
    Import(Box<str>),
    Break,
    Continue,
    Return(Option<Box<Expr>>),
    Throw(Box<Expr>),
    /// Stands where the parser reported an error.
    Error,
}

#[derive(Debug)]
pub enum StringPart {
    Text(Box<str>),
    Expr(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Neg,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Coalesce,
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Is,
    In,
    Range,
    RangeInclusive,
    BitOr,
    BitXor,
    BitAnd,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    With,
}

/// An operator and what stands to its right.
#[derive(Debug)]
pub struct Operand {
    pub op: BinaryOp,
    pub op_span: Span,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Link {
    pub kind: LinkKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum LinkKind {
    /// `.a` or `?.a`. An editor's unfinished `o.` has an empty name.
    Attr {
        name: Ident,
        optional: bool,
    },
    /// `.@` or `?.@`.
    Decoratee {
        optional: bool,
    },
    Index(Expr),
    Call(Vec<Arg>),
}

/// Positional arguments come before named ones.
#[derive(Debug)]
pub struct Arg {
    /// Never [`Key::Computed`].
    pub name: Option<Key>,
    /// `a = t` rather than `a: t`.
    pub lazy: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub enum Clause {
    For(ForHead),
    If(Expr),
}

#[derive(Debug)]
pub struct If {
    /// The `if` and each `else if`.
    pub branches: Vec<(Expr, Block)>,
    pub otherwise: Option<Block>,
}

#[derive(Debug)]
pub struct Try {
    pub body: Block,
    pub error: Option<Ident>,
    pub handler: Block,
}

#[derive(Debug)]
pub struct Arm {
    /// The alternatives between `|`.
    pub patterns: Vec<Pattern>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub enum Pattern {
    /// `_`
    Any(Span),
    /// `is T`
    Is(Expr),
    Range {
        low: Expr,
        high: Expr,
        inclusive: bool,
    },
    /// Compared with `==`.
    Value(Expr),
}

#[derive(Debug)]
pub struct Function {
    pub params: Vec<Param>,
    /// An [`ExprKind::Block`] when written with braces. The lone assignment after `=>` is a block of
    /// one statement with that statement's span.
    pub body: Expr,
    /// Written with `=>`.
    pub arrow: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Param {
    pub name: Ident,
    /// Runs in the callee and sees the parameters before it.
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub struct Object {
    pub id: LiteralId,
    pub members: Vec<Member>,
    /// Not empty in a comprehension, which has exactly one member, with a computed key.
    pub clauses: Vec<Clause>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Member {
    Attribute(Attribute),
    /// `let a = t`
    Private {
        name: Ident,
        value: Expr,
        span: Span,
    },
    Assert(Assertion),
}

#[derive(Debug)]
pub struct Attribute {
    pub key: Key,
    pub definition: Definition,
    pub var: bool,
    pub hidden: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Key {
    /// An identifier, a keyword or a string without interpolation.
    Name(Ident),
    /// `@` or `φ`.
    Decoratee(Span),
    /// `[expr]`, or a string with interpolation.
    Computed(Box<Expr>),
}

#[derive(Debug)]
pub enum Definition {
    /// `a?`, or `a? = t`.
    Void(Option<Expr>),
    /// `a = t`
    Formula(Expr),
    /// `a: t`. In the short form `{ a }` the value is a name with the key's span and its own id.
    Value(Expr),
    /// `get a = t`
    Getter(Expr),
    /// `fn a(x) = t`
    Method(Box<Function>),
    /// `a with t`, short for `a = super.a with t`.
    With(Expr),
    /// `a += t`, short for `a = super.a + t`.
    Add(Expr),
}

impl Expr {
    /// Whether, as the whole text of a formula or value, this makes the attribute conditional.
    pub fn is_conditional(&self) -> bool {
        matches!(&self.kind, ExprKind::If(chain) if chain.otherwise.is_none())
    }
}

impl Binder {
    /// The names declared.
    pub fn names(&self) -> &[Ident] {
        match self {
            Binder::Name(name) => std::slice::from_ref(name),
            Binder::Object(names, _) | Binder::List(names, _) => names,
        }
    }
}

impl Key {
    /// Where the key is written.
    pub fn span(&self) -> Span {
        match self {
            Key::Name(name) => name.span,
            Key::Decoratee(span) => *span,
            Key::Computed(expr) => expr.span,
        }
    }
}
