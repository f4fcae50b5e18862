//! The words and marks that a text is made of.

use crate::Span;

macro_rules! token_kinds {
    (keywords { $($keyword:ident $spelling:literal)* } others { $($(#[$doc:meta])* $other:ident)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum TokenKind {
            $($keyword,)*
            $($(#[$doc])* $other,)*
        }

        /// The words that cannot name a variable. They can still name an attribute.
        pub const KEYWORDS: &[&str] = &[$($spelling),*];

        impl TokenKind {
            pub fn of_word(word: &str) -> TokenKind {
                match word {
                    $($spelling => TokenKind::$keyword,)*
                    "φ" => TokenKind::At,
                    _ => TokenKind::Ident,
                }
            }
        }
    };
}

token_kinds! {
    keywords {
        Assert "assert" Async "async" Await "await" Break "break" Catch "catch" Continue "continue"
        Do "do" Else "else" Extend "extend" False "false" Fn "fn" For "for" If "if" Import "import"
        In "in" Is "is" Let "let" Match "match" Null "null" Outer "outer" Pub "pub" Return "return"
        SelfRef "self" Super "super" Throw "throw" True "true" Try "try" Var "var" While "while"
        With "with" Yield "yield"
    }
    others {
        Ident Int Float
        /// A whole string, in any of its forms, without interpolation.
        String
        /// `"text\(`
        StringHead
        /// `)text\(`
        StringMiddle
        /// `)text"`
        StringTail
        /// `b"text"`
        Bytes
        OpenParen CloseParen OpenBracket CloseBracket OpenBrace CloseBrace
        At Comma Semicolon Colon Question Dot QuestionDot Arrow
        Assign PlusAssign MinusAssign StarAssign SlashAssign PercentAssign
        Coalesce OrOr AndAnd Eq Ne Lt Le Gt Ge DotDot DotDotEq Pipe Caret Ampersand Shl Shr
        Plus Minus Star Slash Percent Bang
        /// Text that the lexer has reported.
        Invalid
        End
    }
}

impl TokenKind {
    pub fn is_keyword(self) -> bool {
        (self as usize) < KEYWORDS.len()
    }

    pub fn is_word(self) -> bool {
        self == TokenKind::Ident || self.is_keyword()
    }

    pub fn opens(self) -> bool {
        use TokenKind::*;
        matches!(self, OpenParen | OpenBracket | OpenBrace | StringHead | StringMiddle)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    /// Whether a line break stands between this token and the one before.
    pub starts_line: bool,
    /// Whether this ends a bracket that is open, or the text.
    pub closes: bool,
    /// For an opening bracket, the index of its closing one; 0 if there is none.
    pub closer: u32,
    pub span: Span,
}

pub(crate) fn starts_word(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

pub(crate) fn continues_word(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

/// Whether `text` can name a member without quotes. A keyword can.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(starts_word)
        && text.chars().all(continues_word)
        && TokenKind::of_word(text) != TokenKind::At
}
