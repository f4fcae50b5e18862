//! Messages for the slips that people bring from other languages.

use super::cursor::Parser;
use super::operators::{assignment_operator, binary_operator};
use crate::token::TokenKind;

const OBJECT_NOT_BLOCK: &str = "a `{` here opens an object, and a block is written `do { … }`";

/// What to write in place of a word that starts a statement elsewhere.
fn foreign_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "elif" | "elseif" | "elsif" => "write `else if`",
        "local" | "const" | "val" => "write `let`, or `var` for a variable",
        "function" | "def" | "func" | "fun" => "write `fn`",
        "loop" | "repeat" => "write `while true { … }`",
        "switch" => "write `match`",
        "struct" | "class" | "enum" => "a template is an object, as in `let Point = { x?, y? }`",
        "impl" => "write `extend Type { … }`",
        "use" | "require" => "write `let lib = import \"lib.phi\"`",
        "raise" | "error" => "write `throw`",
        "export" => "write `pub`",
        "finally" => "put the clean-up after the `try`",
        _ => return None,
    })
}

impl Parser<'_> {
    /// Why the current token, which was not expected, may have been written.
    pub fn advice(&self) -> Option<&'static str> {
        let (token, previous) = (self.token(), self.previous());
        Some(match (self.spelling(previous), self.spelling(token)) {
            (_, "and") => "write `&&`",
            (_, "or") => "write `||`",
            ("not", _) | (_, "not") => "negate with `!`",
            (_, "then" | "end") => "a block goes between `{` and `}`",
            (_, "as") => "Phi has no casts; convert with a function such as `str`",
            (_, "elif" | "elseif") => "write `else if`",
            (_, "?") => "choose with `if c { a } else { b }`",
            ("mut", _) => "parameters and loop variables are immutable; copy one into a `var`",
            ("br" | "rb", _) if token.kind == TokenKind::String => {
                "bytes have no raw form; write `r\"…\".to_bytes()`"
            }
            ("new", _) => "apply the template, as in `Point(1, 2)`",
            ("catch", "(") => "write `catch e { … }`",
            ("for", "(") => "write `for x in xs` or `for k, v in map`",
            ("let" | "var", "(") => "take a list apart with `let [a, b] = xs`",
            ("if" | "while", "let") => "compare with `null`, or use `??` and `?.`",
            ("..", _) => "a range needs both of its ends",
            (_, "!") if self.ahead(1).kind == TokenKind::In => "write `!(x in xs)`",
            ("|" | "&" | "^" | "<<" | ">>" | "??" | "&&" | "||", "=") => {
                "the assignments are `=`, `+=`, `-=`, `*=`, `/=` and `%=`; spell this one out"
            }
            (_, "finally") => "Phi has no `finally`; put the clean-up after the `try`",
            ("break", _) if matches!(token.kind, TokenKind::Ident | TokenKind::Int | TokenKind::String) => {
                "`break` takes no value or label"
            }
            (_, "!") if previous.kind == TokenKind::Ident => {
                "Phi has no macros; call `print(…)`, interpolate with `\\(t)`"
            }
            (_, "if") if self.in_arm() => "an arm takes no guard; put an `if` in its body",
            (_, "{") if previous.kind == TokenKind::Ident && !token.starts_line => {
                "fill a template with `T(a: 1)`, or override it with `T with { a: 1 }`"
            }
            (_, ":")
                if self.at >= 2
                    && matches!(self.tokens[self.at - 2].kind, TokenKind::Let | TokenKind::Var) =>
            {
                "Phi has no type annotations"
            }
            (_, "|" | "||") if !token.starts_line => "a closure is written `x => t` or `() => t`",
            (_, "&") if !token.starts_line => "Phi has no borrows; objects and lists are shared by reference",
            (_, ".") if self.ahead(1).kind == TokenKind::Int => "a number starts with a digit, as in `0.5`",
            _ if self.at > 0 && self.at_break() && binary_operator(token.kind).is_some() => {
                "to continue a line, end it with the operator"
            }
            _ if !matches!(
                previous.kind,
                TokenKind::Assign | TokenKind::Let | TokenKind::Var | TokenKind::Fn
            ) && assignment_operator(token.kind).is_some() =>
            {
                "an assignment is a statement of its own; to compare, write `==`"
            }
            _ => return None,
        })
    }

    /// Whether an `=>` comes soon on this line.
    fn in_arm(&self) -> bool {
        let line = self.tokens[self.at + 1..].iter().take(16).take_while(|token| !token.starts_line);
        line.into_iter().any(|token| token.kind == TokenKind::Arrow)
    }

    #[cold]
    pub fn not_an_expression(&mut self) {
        let (token, word) = (self.token(), self.spelling(self.token()));
        match token.kind {
            TokenKind::Yield | TokenKind::Async | TokenKind::Await => {
                self.fail(token.span, &format!("`{word}` is a reserved word"))
            }
            TokenKind::While | TokenKind::For | TokenKind::Extend if !token.starts_line => {
                let message =
                    format!("`{word}` is a statement and has no value: put it in a block, `do {{ … }}`");
                self.fail(token.span, &message);
            }
            TokenKind::CloseParen | TokenKind::CloseBracket | TokenKind::CloseBrace if !token.closes => {
                self.fail(token.span, &format!("unexpected `{word}`: there is nothing for it to close"));
            }
            _ => self.expected("an expression"),
        }
    }

    /// Reports the current token, which follows the statement that began at token `first`.
    #[cold]
    pub fn unfinished_statement(&mut self, first: usize) {
        let (start, word) = (self.tokens[first].span, self.spelling(&self.tokens[first]));
        let lone_name =
            self.at == first + 1 && matches!(self.previous().kind, TokenKind::Ident | TokenKind::String);
        let opens_block = first > 0 && self.tokens[first - 1].kind == TokenKind::OpenBrace;
        let after_arrow = opens_block && first > 1 && self.tokens[first - 2].kind == TokenKind::Arrow;
        if let Some(advice) =
            foreign_keyword(word).filter(|_| lone_name || self.kind() == TokenKind::OpenBrace)
        {
            self.fail(start, &format!("Phi has no `{word}`: {advice}"));
        } else if after_arrow
            && (self.kind() == TokenKind::Comma || (lone_name && self.kind() == TokenKind::Colon))
        {
            self.fail(start, "a `{` after `=>` opens a block: for an object, write `x => ({ id: x })`");
        } else if lone_name && self.kind() == TokenKind::Colon && opens_block {
            self.fail(
                start,
                "these braces hold statements: an object needs its own pair, as in `{ { id: x } }`",
            );
        } else if lone_name && self.kind() == TokenKind::Colon {
            self.fail(start, "`a: t` belongs in an object: put it between `{` and `}`, or write `let a = t`");
        } else {
            self.expected("`;` or a new line after this statement");
        }
    }

    #[cold]
    pub fn not_a_member(&mut self) {
        match self.kind() {
            TokenKind::Int | TokenKind::Float => {
                self.fail(self.token().span, &format!("a number as a name needs quotes; {OBJECT_NOT_BLOCK}"));
            }
            _ => self.expected("the name of a member"),
        }
    }

    /// Reports the current token, which follows a member's name.
    #[cold]
    pub fn unfinished_member(&mut self) {
        use TokenKind::*;
        let name = self.previous();
        match (name.kind, self.kind()) {
            (_, End | Invalid) => self.expected("`:`, `=` or `?` after the name"),
            (Let, _) => {
                self.fail(name.span, &format!("a private member is written `let a = t`; {OBJECT_NOT_BLOCK}"))
            }
            (Assert, _) => self.fail(name.span, "write `assert(condition, message)`"),
            (Ident, OpenParen) => {
                self.fail(name.span, &format!("a method starts with `fn`; {OBJECT_NOT_BLOCK}"))
            }
            (Ident, Ident) if self.spelling(name) == "local" => {
                self.fail(name.span, "Phi has no `local`: write `let`")
            }
            (Ident | If | For | While | Return, Ident | Dot) => {
                self.fail(name.span, &format!("expected `:`, `=` or `?` after the name; {OBJECT_NOT_BLOCK}"));
            }
            (Ident, Plus) if self.ahead(1).kind == Colon => {
                self.fail(self.token().span, "Phi has no `+:`: write `a += t` or `a with { … }`");
            }
            (Ident | String, MinusAssign | StarAssign | SlashAssign | PercentAssign) => {
                self.fail(
                    self.token().span,
                    "only `+=` is a short form in an object: write `a = super.a * t`",
                );
            }
            (Ident, Minus) => self.fail(name.span, "a name with a `-` needs quotes, as in `\"max-age\": 1`"),
            _ => self.expected("`:`, `=` or `?` after the name"),
        }
    }

    /// Reports the current token, which follows a dot.
    #[cold]
    pub fn missing_attribute(&mut self) {
        let dot = self.previous().span;
        let message = match self.kind() {
            TokenKind::End | TokenKind::Invalid => return self.expected("the name of an attribute"),
            TokenKind::Int | TokenKind::String | TokenKind::OpenBracket if !self.token().starts_line => {
                "expected a name after the dot: index with `o[0]` or `o[\"a\"]`"
            }
            _ if self.tokens[self.at.saturating_sub(2)].kind == TokenKind::Int => {
                "expected a name or a digit after the dot, as in `1.0`"
            }
            _ => "expected the name of an attribute after the dot",
        };
        self.fail(dot, message);
    }
}
