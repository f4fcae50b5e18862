//! The JSON parser. Unlike serde's it does not recurse, pays fuel as it goes, and knows where each key is.

use phiscript_runtime::{Outcome, Stop, Value, Vm};

use crate::formats::builder::Builder;
use crate::table::excerpt;
use crate::text::buffer::PIECE_BYTES;

/// The fuel for a value covers a run of fewer bytes than this.
const FREE_BYTES: usize = 64;

pub fn read(vm: &mut Vm, builder: Builder<'_>) -> Outcome {
    let mut parser = Parser { text: builder.text, at: 0, unescaped: String::new(), builder };
    vm.spend_on_bytes(parser.text.len())?;
    loop {
        if parser.value(vm)? && !parser.after_value(vm)? {
            return Ok(parser.builder.results()[0]);
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    unescaped: String,
    builder: Builder<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// Goes past the bytes that are `wanted`, and gives them. It pays as it goes, so that limits hold in a long run.
    #[inline]
    fn skip(&mut self, vm: &mut Vm, wanted: impl Fn(u8) -> bool) -> Outcome<&'a str> {
        let start = self.at;
        loop {
            let piece = &self.text.as_bytes()[self.at..self.text.len().min(self.at + PIECE_BYTES)];
            let len = piece.iter().position(|byte| !wanted(*byte)).unwrap_or(piece.len());
            self.at += len;
            if len >= FREE_BYTES {
                vm.spend_on_bytes(len)?;
            }
            if len < PIECE_BYTES {
                return Ok(&self.text[start..self.at]);
            }
        }
    }

    #[inline]
    fn skip_space(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.skip(vm, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')).map(drop)
    }

    /// Reads a value, or goes into one as far as its first part. Tells whether it is whole.
    fn value(&mut self, vm: &mut Vm) -> Outcome<bool> {
        self.skip_space(vm)?;
        let value = match self.peek() {
            Some(bracket @ (b'[' | b'{')) => return self.open(vm, bracket == b'{'),
            Some(b'"') => {
                let text = self.string(vm)?;
                vm.string(text)?
            }
            Some(b'-' | b'0'..=b'9') => self.number(vm)?,
            _ => {
                let start = self.at;
                match self.skip(vm, |byte| byte.is_ascii_alphabetic())? {
                    "true" => true.into(),
                    "false" => false.into(),
                    "null" => Value::NULL,
                    _ => {
                        self.at = start;
                        return Err(self.expected("a value"));
                    }
                }
            }
        };
        self.builder.value(vm, value).map(|()| true)
    }

    fn open(&mut self, vm: &mut Vm, is_object: bool) -> Outcome<bool> {
        self.builder.open(vm, is_object)?;
        self.at += 1;
        self.skip_space(vm)?;
        if self.eat(if is_object { b'}' } else { b']' }) {
            return self.builder.close(vm).map(|()| true);
        }
        if is_object {
            self.key(vm)?;
        }
        Ok(false)
    }

    /// Goes past closing brackets to the next value. Tells whether there is one.
    fn after_value(&mut self, vm: &mut Vm) -> Outcome<bool> {
        loop {
            self.skip_space(vm)?;
            match self.builder.in_object() {
                None if self.at == self.text.len() => return Ok(false),
                None => return Err(self.expected("the end of the text")),
                Some(true) if self.eat(b',') => return self.key(vm).map(|()| true),
                Some(false) if self.eat(b',') => return Ok(true),
                Some(is_object) if self.eat(if is_object { b'}' } else { b']' }) => self.builder.close(vm)?,
                Some(true) => return Err(self.expected("`,` or `}`")),
                Some(false) => return Err(self.expected("`,` or `]`")),
            };
        }
    }

    fn key(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.skip_space(vm)?;
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let start = self.at;
        let name = self.string(vm)?;
        let name = vm.name(name)?;
        self.builder.key(name, start..self.at);
        self.skip_space(vm)?;
        if self.eat(b':') { Ok(()) } else { Err(self.expected("`:`")) }
    }

    fn string(&mut self, vm: &mut Vm) -> Outcome<&str> {
        let start = self.at;
        self.at += 1;
        self.unescaped.clear();
        loop {
            let run = self.skip(vm, |byte| byte >= b' ' && byte != b'"' && byte != b'\\')?;
            if self.unescaped.is_empty() && self.eat(b'"') {
                return Ok(run);
            }
            vm.spend(4)?;
            vm.require_room(self.builder.owned_bytes() + 2 * (self.unescaped.len() + run.len()))?;
            self.unescaped.push_str(run);
            let c = match self.peek() {
                Some(b'"') => {
                    self.at += 1;
                    return Ok(&self.unescaped);
                }
                Some(b'\\') => self.escape()?,
                None | Some(b'\n' | b'\r') => {
                    return Err(self.builder.invalid(start..self.at, "the string is not closed on its line"));
                }
                Some(_) => {
                    let problem = "a tab or another control character in a string needs an escape";
                    return Err(self.builder.invalid(self.at..self.at + 1, problem));
                }
            };
            self.unescaped.push(c);
        }
    }

    fn escape(&mut self) -> Outcome<char> {
        let start = self.at;
        let c = match self.text.as_bytes().get(start + 1) {
            Some(b'"') => '"',
            Some(b'\\') => '\\',
            Some(b'/') => '/',
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return Err(self.builder.invalid(start..start + 1, "unknown escape; a backslash is `\\\\`")),
        };
        self.at += 2;
        Ok(c)
    }

    fn unicode_escape(&mut self) -> Outcome<char> {
        let unit = |at: usize| {
            let digits = self.text.get(at..at + 6)?.strip_prefix("\\u")?;
            u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
        };
        let Some(first) = unit(self.at) else {
            return Err(self.builder.invalid(self.at..self.at + 2, "`\\u` needs four hex digits"));
        };
        match char::decode_utf16([first].into_iter().chain(unit(self.at + 6))).next() {
            Some(Ok(c)) => {
                self.at += 6 * c.len_utf16();
                Ok(c)
            }
            _ => Err(self.builder.invalid(self.at..self.at + 6, "a lone surrogate is not a character")),
        }
    }

    fn number(&mut self, vm: &mut Vm) -> Outcome {
        let start = self.at;
        self.eat(b'-');
        if matches!(self.digits(vm)?.as_bytes(), [b'0', _, ..]) {
            return Err(self.builder.invalid(start..self.at, "a number cannot start with a zero"));
        }
        let whole = self.at;
        if self.eat(b'.') {
            self.digits(vm)?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _sign = self.eat(b'+') || self.eat(b'-');
            self.digits(vm)?;
        }
        let (digits, at) = (&self.text[start..self.at], start..self.at);
        if self.at == whole { self.builder.integer(digits, 10, at) } else { self.builder.float(digits, at) }
    }

    fn digits(&mut self, vm: &mut Vm) -> Outcome<&'a str> {
        let digits = self.skip(vm, |byte| byte.is_ascii_digit())?;
        if digits.is_empty() { Err(self.expected("a digit")) } else { Ok(digits) }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Stop {
        let rest = &self.text[self.at..];
        let word = rest.bytes().take(61).take_while(u8::is_ascii_alphanumeric).count();
        let len = word.max(rest.chars().next().map_or(0, char::len_utf8));
        let after_comma = self.text[..self.at].trim_ascii_end().ends_with(',');
        let found = match &rest[..len] {
            "" => "the end of the text".to_owned(),
            "/" | "#" => "a comment, which JSON does not allow".to_owned(),
            bracket @ ("]" | "}") if after_comma => format!("`{bracket}`; JSON allows no comma before it"),
            other => excerpt(other),
        };
        self.builder.invalid(self.at..self.at + len, format_args!("expected {wanted}, found {found}"))
    }
}
