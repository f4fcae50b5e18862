//! The values of number literals.

use super::cursor::Parser;
use crate::ast::ExprKind;
use crate::text::excerpt;
use crate::token::TokenKind;
use std::borrow::Cow;

impl Parser<'_> {
    /// Whether the current `-` is a number's sign. In `-2.abs()` it is not.
    pub fn at_negative_number(&self) -> bool {
        matches!(self.ahead(1).kind, TokenKind::Int | TokenKind::Float) && !self.at_link(2)
    }

    #[inline(never)]
    pub fn number(&mut self) -> ExprKind {
        let start = self.token().span;
        let negative = self.eat(TokenKind::Minus);
        let token = self.token();
        self.advance();
        let written = self.spelling(token);
        let digits =
            if written.contains('_') { Cow::Owned(written.replace('_', "")) } else { written.into() };
        let value =
            if token.kind == TokenKind::Int { int(&digits, negative) } else { float(&digits, negative) };
        value.unwrap_or_else(|problem| {
            let sign = if negative { "-" } else { "" };
            self.report(self.span_from(start), &format!("`{sign}{}` {problem}", excerpt(written)));
            ExprKind::Error
        })
    }
}

const MALFORMED: &str = "is not a number";

fn int(written: &str, negative: bool) -> Result<ExprKind, &'static str> {
    let (radix, digits) = match written.as_bytes() {
        [b'0', b'x', ..] => (16, &written[2..]),
        [b'0', b'o', ..] => (8, &written[2..]),
        [b'0', b'b', ..] => (2, &written[2..]),
        [b'0', b'0'..=b'9', ..] => return Err("has a leading zero: drop it, or write `0o` for octal"),
        _ => (10, written),
    };
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(MALFORMED);
    }
    let magnitude = u64::from_str_radix(digits, radix).ok().map(i128::from);
    let value =
        magnitude.and_then(|magnitude| i64::try_from(if negative { -magnitude } else { magnitude }).ok());
    value.map(ExprKind::Int).ok_or("is out of range for an Int, which has 64 bits")
}

fn float(written: &str, negative: bool) -> Result<ExprKind, &'static str> {
    let magnitude: f64 = written.parse().map_err(|_| MALFORMED)?;
    if magnitude.is_infinite() {
        return Err("is out of range for a Float");
    }
    Ok(ExprKind::Float(if negative { -magnitude } else { magnitude }))
}
