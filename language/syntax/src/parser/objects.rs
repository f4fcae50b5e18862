//! Object literals and their members.

use super::cursor::Parser;
use crate::Span;
use crate::ast::{Attribute, Definition, Expr, ExprKind, Key, LiteralId, Member, Object};
use crate::token::TokenKind;

/// The words before an attribute's name.
#[derive(Clone, Copy, Default)]
struct Modifiers {
    var: bool,
    hidden: bool,
    getter: bool,
    method: Option<Span>,
}

impl Parser<'_> {
    #[inline(never)]
    pub fn object(&mut self) -> Box<Object> {
        let id = LiteralId(self.literal_count);
        self.literal_count += 1;
        let mut object =
            Box::new(Object { id, members: Vec::new(), clauses: Vec::new(), span: Span::default() });
        let group = self.open();
        while !self.token().closes {
            let first = self.at;
            self.member(&mut object.members);
            if !self.at_clauses() && !self.at_separator(true) {
                self.expected("`,` or a new line after this member");
            }
            self.next_line(first, true);
            if self.at_clauses() {
                self.comprehension(&mut object);
                break;
            }
        }
        object.span = self.close(group);
        object
    }

    fn at_clauses(&self) -> bool {
        self.at_keyword(TokenKind::For)
    }

    #[inline(never)]
    fn comprehension(&mut self, object: &mut Object) {
        let keyword = self.token().span;
        object.clauses = self.clauses();
        self.eat(TokenKind::Comma);
        if !matches!(
            &object.members[..],
            [Member::Attribute(Attribute {
                key: Key::Computed(_),
                definition: Definition::Value(_) | Definition::Formula(_),
                ..
            })]
        ) {
            self.report(
                keyword,
                "a comprehension has one member, with a computed name: `{ [k]: v for k in ks }`",
            );
        }
    }

    fn member(&mut self, members: &mut Vec<Member>) {
        match self.kind() {
            TokenKind::Let if self.at_modifier() => self.private(members),
            TokenKind::Assert if self.ahead(1).kind == TokenKind::OpenParen => self.assertion_member(members),
            _ => self.attribute(members),
        }
    }

    #[inline(never)]
    fn private(&mut self, members: &mut Vec<Member>) {
        let start = self.advance();
        let (name, value) = (self.variable(), self.initializer());
        members.push(Member::Private { name, value, span: self.span_from(start) });
    }

    #[inline(never)]
    fn assertion_member(&mut self, members: &mut Vec<Member>) {
        let assertion = self.assertion();
        members.push(Member::Assert(*assertion));
    }

    #[inline(never)]
    fn attribute(&mut self, members: &mut Vec<Member>) {
        let start = self.token().span;
        let modifiers = self.modifiers();
        let Some(key) = self.key() else { return };
        let definition = match modifiers.method {
            Some(keyword) => Definition::Method(self.function(keyword)),
            None if modifiers.getter => Definition::Getter(self.body()),
            None => self.definition(&key),
        };
        let Modifiers { var, hidden, .. } = modifiers;
        let attribute = Attribute { key, definition, var, hidden, span: self.span_from(start) };
        self.check_attribute(&attribute);
        members.push(Member::Attribute(attribute));
    }

    fn check_attribute(&mut self, attribute: &Attribute) {
        if matches!(attribute.definition, Definition::Void(_) | Definition::Formula(_) | Definition::Value(_))
        {
            return;
        }
        if attribute.var {
            self.report(attribute.key.span(), "`var` goes only before `a?`, `a = t` or `a: t`");
        } else if let Key::Decoratee(span) = attribute.key {
            self.report(span, "the decoratee is written `@?`, `@ = t` or `@: t`");
        }
    }

    /// Whether the current word stands before a member's name, and so is not the name itself.
    fn at_modifier(&self) -> bool {
        let next = self.ahead(1);
        if next.starts_line && self.kind() == TokenKind::Ident {
            return false;
        }
        match next.kind {
            // `get with { … }` overrides an attribute named `get`.
            TokenKind::With => {
                self.names_member(1)
                    || (self.kind() == TokenKind::Fn && self.ahead(2).kind == TokenKind::OpenParen)
            }
            TokenKind::String | TokenKind::StringHead | TokenKind::OpenBracket | TokenKind::At => true,
            kind => kind.is_word(),
        }
    }

    #[inline(never)]
    fn modifiers(&mut self) -> Modifiers {
        let mut modifiers = Modifiers::default();
        while !modifiers.getter && modifiers.method.is_none() && self.at_modifier() {
            let span = self.token().span;
            match self.spelling(self.token()) {
                "var" if !modifiers.var => modifiers.var = true,
                "hidden" if !modifiers.hidden => modifiers.hidden = true,
                "get" => modifiers.getter = true,
                "fn" => modifiers.method = Some(span),
                "pub" => {
                    self.report(span, "`pub` is for the top level of a file: attributes are public already")
                }
                _ => break,
            }
            self.advance();
        }
        modifiers
    }

    #[inline(never)]
    pub fn key(&mut self) -> Option<Key> {
        let start = self.token().span;
        Some(match self.kind() {
            TokenKind::At => Key::Decoratee(self.advance()),
            TokenKind::String => {
                let text = self.plain_string();
                Key::Name(self.ident(text, start))
            }
            TokenKind::StringHead => {
                let string = self.string();
                self.grow();
                Key::Computed(Box::new(self.finish(string, start)))
            }
            TokenKind::OpenBracket => Key::Computed(Box::new(self.enclosed())),
            kind if kind.is_word() => Key::Name(self.word()),
            _ => {
                self.not_a_member();
                return None;
            }
        })
    }

    fn definition(&mut self, key: &Key) -> Definition {
        let definition = match self.kind() {
            TokenKind::Colon => Definition::Value,
            TokenKind::With if !self.at_break() || self.at_keyword(TokenKind::With) => Definition::With,
            _ if self.at_break() => return self.short_form(key),
            TokenKind::Assign => Definition::Formula,
            TokenKind::PlusAssign => Definition::Add,
            TokenKind::Question => {
                self.advance();
                if self.at_break() || self.kind() != TokenKind::Assign {
                    return Definition::Void(None);
                }
                |default| Definition::Void(Some(default))
            }
            _ => return self.short_form(key),
        };
        self.advance();
        definition(self.expression())
    }

    /// `{ a }`
    #[inline(never)]
    fn short_form(&mut self, key: &Key) -> Definition {
        Definition::Value(match key {
            Key::Name(name) if self.previous().kind == TokenKind::Ident && self.at_separator(true) => {
                Expr { kind: ExprKind::Name(self.ident(name.text.clone(), name.span)), span: name.span }
            }
            _ => {
                self.unfinished_member();
                self.missing()
            }
        })
    }
}
