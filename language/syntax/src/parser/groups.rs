//! Brackets and the separators between their items, which is where the parser recovers.

use super::cursor::{BracketRules, Parser};
use crate::token::{Token, TokenKind};
use crate::{DiagnosticKind, Span};

/// A bracket that the parser is inside.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    opener: &'a Token,
    outside: BracketRules,
}

impl<'a> Parser<'a> {
    /// Takes the opening bracket that is the current token.
    pub fn open(&mut self) -> Group<'a> {
        let opener = self.token();
        self.advance();
        let inside = BracketRules { breaks_matter: opener.kind == TokenKind::OpenBrace, pattern: false };
        Group { opener, outside: std::mem::replace(&mut self.context, inside) }
    }

    /// Moves past the closing bracket, and gives the span of the whole group.
    pub fn close(&mut self, group: Group) -> Span {
        if self.reach_closer(group) {
            self.advance();
        }
        self.span_from(group.opener.span)
    }

    /// Moves to the closing bracket, if the group has one.
    #[inline(never)]
    pub fn reach_closer(&mut self, group: Group) -> bool {
        self.context = group.outside;
        let closer = group.opener.closer as usize;
        if self.at != closer || closer == 0 {
            self.unclosed(group);
            self.at = self.at.max(closer);
        }
        closer != 0
    }

    #[cold]
    fn unclosed(&mut self, group: Group) {
        let (opening, closing) = match group.opener.kind {
            TokenKind::OpenParen => ("(", "`)`"),
            TokenKind::OpenBracket => ("[", "`]`"),
            TokenKind::OpenBrace => ("{", "`}`"),
            _ => ("\\(", "`)`"),
        };
        if group.opener.closer != 0 || !self.at_line_or_group_end() || self.kind() == TokenKind::Invalid {
            return self.expected(closing);
        }
        let kind =
            if self.kind() == TokenKind::End { DiagnosticKind::Incomplete } else { DiagnosticKind::Syntax };
        self.record(
            kind,
            group.opener.span,
            &format!("this `{opening}` is never closed: expected {closing}"),
        );
        self.recovering = true;
    }

    fn at_line_or_group_end(&self) -> bool {
        self.token().starts_line || self.token().closes
    }

    /// Parses the items between `(` and `)` or `[` and `]`.
    #[inline(always)]
    pub fn comma_separated(&mut self, group: Group, mut item: impl FnMut(&mut Self)) {
        while !self.token().closes {
            item(self);
            if !self.next_item(group) {
                break;
            }
        }
    }

    /// Moves past the comma after an item. Says whether another item may follow.
    #[inline(never)]
    pub fn next_item(&mut self, group: Group) -> bool {
        if self.kind() != TokenKind::Comma {
            let closed = group.opener.closer != 0;
            if self.token().closes || (!closed && self.token().starts_line) {
                return false;
            }
            self.expected(match group.opener.kind {
                TokenKind::OpenBracket => "`,` or `]`",
                TokenKind::OpenBrace => "`,` or `}`",
                _ => "`,` or `)`",
            });
            self.skip_until(|token| token.kind == TokenKind::Comma || (!closed && token.starts_line));
        }
        let more = self.eat(TokenKind::Comma);
        self.recovering &= !more;
        self.heed_halt();
        more
    }

    /// Moves to the next statement, member or arm, after one that began at token `start`.
    #[inline(never)]
    pub fn next_line(&mut self, start: usize, commas: bool) {
        let separates =
            |token: &Token| token.kind == TokenKind::Semicolon || (commas && token.kind == TokenKind::Comma);
        if self.recovering {
            if self.at == start && !self.token().closes {
                self.skip();
            }
            self.skip_until(|token| token.starts_line || separates(token));
        }
        while separates(self.token()) {
            self.advance();
        }
        self.heed_halt();
        // The brackets that an error leaves open at the end of the text are not further mistakes.
        self.recovering &= self.kind() == TokenKind::End;
    }

    /// Whether the current token may follow a statement, member or arm.
    pub fn at_separator(&self, commas: bool) -> bool {
        self.at_line_or_group_end()
            || self.kind() == TokenKind::Semicolon
            || (commas && self.kind() == TokenKind::Comma)
    }

    fn skip_until(&mut self, stop: impl Fn(&Token) -> bool) {
        while !self.token().closes && !stop(self.token()) {
            self.skip();
        }
    }

    /// Passes over one token, or the whole group that it opens.
    fn skip(&mut self) {
        while self.kind().opens() && self.token().closer != 0 {
            self.at = self.token().closer as usize;
        }
        self.advance();
    }
}
