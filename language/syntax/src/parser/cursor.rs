//! The parser's state: its place in the tokens, its errors and its depth.

use crate::ast::{Expr, ExprKind, Ident, IdentId};
use crate::limits::{Halt, MAX_ERRORS, MAX_NESTING, MAX_TREE_DEPTH};
use crate::text::excerpt;
use crate::token::{Token, TokenKind};
use crate::{Diagnostic, DiagnosticKind, Span};

/// How tokens are read inside the innermost bracket, or at the top level.
#[derive(Clone, Copy)]
pub(super) struct BracketRules {
    pub breaks_matter: bool,
    /// In a `match` pattern, `|` and `=>` end an expression.
    pub pattern: bool,
}

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub at: usize,
    pub context: BracketRules,
    pub errors: Vec<Diagnostic>,
    /// Set from an error until the next statement, member or item. Errors in between are not reported, since
    /// the first one most likely caused them.
    pub recovering: bool,
    pub too_deep: Option<Diagnostic>,
    /// How many constructs are open.
    pub depth: usize,
    /// The height of the tallest tree finished so far inside the innermost open construct.
    pub height: usize,
    pub ident_count: u32,
    pub literal_count: u32,
    halt: Halt<'a>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], halt: Halt<'a>) -> Self {
        Self {
            text,
            tokens,
            at: 0,
            context: BracketRules { breaks_matter: true, pattern: false },
            errors: Vec::new(),
            recovering: false,
            too_deep: None,
            depth: 0,
            height: 0,
            ident_count: 0,
            literal_count: 0,
            halt,
        }
    }

    pub fn token(&self) -> &'a Token {
        &self.tokens[self.at]
    }

    pub fn ahead(&self, distance: usize) -> &'a Token {
        &self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> &'a Token {
        &self.tokens[self.at.saturating_sub(1)]
    }

    pub fn kind(&self) -> TokenKind {
        self.token().kind
    }

    pub fn spelling(&self, token: &Token) -> &'a str {
        &self.text[token.span.range()]
    }

    pub fn advance(&mut self) -> Span {
        let span = self.token().span;
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, kind: TokenKind, wanted: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(wanted);
        }
        found
    }

    /// Whether a line break ends the construct before the current token.
    pub fn at_break(&self) -> bool {
        self.context.breaks_matter && self.token().starts_line
    }

    /// Whether the word at this distance is followed by what makes it the name of a member.
    pub fn names_member(&self, distance: usize) -> bool {
        use TokenKind::*;
        matches!(self.ahead(distance + 1).kind, Colon | Assign | Question | PlusAssign | With)
    }

    /// Whether the current token is this keyword, and not a member of that name.
    pub fn at_keyword(&self, keyword: TokenKind) -> bool {
        self.kind() == keyword && !self.names_member(0)
    }

    /// From `start` to the last token taken. If none was, the empty span after the one before.
    pub fn span_from(&self, start: Span) -> Span {
        let end = if self.at == 0 { start.start } else { self.previous().span.end };
        Span { start: start.start.min(end), end }
    }

    pub fn finish(&self, kind: ExprKind, start: Span) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// Stands for an expression that is not there.
    pub fn missing(&self) -> Expr {
        self.finish(ExprKind::Error, self.token().span)
    }

    pub fn ident(&mut self, text: impl Into<Box<str>>, span: Span) -> Ident {
        self.ident_count += 1;
        Ident { id: IdentId(self.ident_count - 1), text: text.into(), span }
    }

    /// Takes the current token as a name.
    pub fn word(&mut self) -> Ident {
        let (text, span) = (self.spelling(self.token()), self.advance());
        self.ident(text, span)
    }

    /// Reports a mistake that leaves no doubt about how to go on.
    #[cold]
    pub fn report(&mut self, span: Span, message: &str) {
        self.record(DiagnosticKind::Syntax, span, message);
    }

    /// Reports a mistake after which the parser has lost its way.
    #[cold]
    pub fn fail(&mut self, span: Span, message: &str) {
        self.report(span, message);
        self.recovering = true;
    }

    #[cold]
    pub fn record(&mut self, kind: DiagnosticKind, span: Span, message: &str) {
        if !self.recovering && self.errors.len() < MAX_ERRORS {
            self.errors.push(Diagnostic::new(kind, span, message));
        }
    }

    /// Fails at the current token.
    #[cold]
    #[inline(never)]
    pub fn expected(&mut self, wanted: &str) {
        let token = self.token();
        match token.kind {
            TokenKind::Invalid => {}
            TokenKind::End => {
                let message = format!("expected {wanted}, found the end of the text");
                self.record(DiagnosticKind::Incomplete, self.span_from(token.span), &message);
            }
            kind => {
                let found = match kind {
                    TokenKind::String | TokenKind::StringHead => "a string".to_owned(),
                    TokenKind::StringMiddle | TokenKind::StringTail => "`)`".to_owned(),
                    _ => format!("`{}`", excerpt(self.spelling(token))),
                };
                let advice = self.advice().map(|advice| format!(": {advice}")).unwrap_or_default();
                self.report(token.span, &format!("expected {wanted}, found {found}{advice}"));
            }
        }
        self.recovering = true;
    }

    /// Opens a level of nesting, and gives what [`Self::leave`] needs. Past the limit the parser skips to the
    /// end of the text, which ends the recursion.
    pub fn enter(&mut self) -> usize {
        // The innermost expression also calls this though it nests nothing, so one level more than the limit
        // is allowed.
        if self.depth > MAX_NESTING {
            self.give_up();
        }
        self.heed_halt();
        self.depth += 1;
        std::mem::take(&mut self.height)
    }

    /// Skips to the end of the text if the caller wants no more.
    pub fn heed_halt(&mut self) {
        if (self.halt)() {
            self.give_up();
        }
    }

    pub fn leave(&mut self, siblings_height: usize) {
        self.depth -= 1;
        self.height = self.height.max(siblings_height);
    }

    /// Adds one to the height of the tree, for a node that will hold those finished so far.
    pub fn grow(&mut self) {
        self.height += 1;
        if self.height > MAX_TREE_DEPTH {
            self.give_up();
        }
    }

    #[cold]
    #[inline(never)]
    pub fn give_up(&mut self) {
        let span = self.token().span;
        self.too_deep.get_or_insert_with(|| {
            let message =
                format!("the source is nested too deeply: the nesting limit is {MAX_NESTING} levels");
            Diagnostic::new(DiagnosticKind::Limit, span, message)
        });
        self.at = self.tokens.len() - 1;
    }
}
