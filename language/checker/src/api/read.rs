//! Reads an API file, a signature or a type.

use std::str::FromStr;

use super::built_in::BUILT_IN;
use super::name::is_word_character;
use super::{Api, ApiError, Entry, Item, ItemKind, Parameter, Signature, Type, TypeDef};
use super::{INTERFACES_VERSION, NEWEST_VERSION};

/// Bounds the recursion of everything that walks a type or a module.
const MAX_NESTING: u32 = 32;

type Read<T> = Result<T, ApiError>;

impl FromStr for Api {
    type Err = ApiError;

    fn from_str(text: &str) -> Read<Self> {
        Reader::whole(text.strip_prefix('\u{feff}').unwrap_or(text), Reader::api)
    }
}

impl FromStr for Signature {
    type Err = ApiError;

    fn from_str(text: &str) -> Read<Self> {
        Reader::whole(text, Reader::signature)
    }
}

impl FromStr for Type {
    type Err = ApiError;

    fn from_str(text: &str) -> Read<Self> {
        Reader::whole(text, Reader::ty)
    }
}

struct Reader<'a> {
    text: &'a str,
    /// Always starts at a token.
    rest: &'a str,
    /// The `///` lines right before `rest`.
    doc: Vec<&'a str>,
    nesting: u32,
}

impl<'a> Reader<'a> {
    fn whole<T>(text: &'a str, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let mut reader = Reader { text, rest: text, doc: Vec::new(), nesting: 0 };
        reader.advance(0);
        let value = read(&mut reader)?;
        if reader.rest.is_empty() { Ok(value) } else { reader.fail("expected nothing more") }
    }

    fn api(&mut self) -> Read<Api> {
        if !self.eat("phi-api") {
            return self.fail("not an API file, which starts with `phi-api 1` or `phi-api 2`");
        }
        let version = match self.word().parse::<u32>() {
            Ok(version @ 1..=NEWEST_VERSION) => version,
            Ok(0) | Err(_) => return self.fail("expected the version of the format"),
            Ok(newer) => {
                return self
                    .fail(format!("version {newer} needs a newer Phi: this one reads {NEWEST_VERSION}"));
            }
        };
        self.advance(self.word().len());
        let mut api = Api::default();
        while !self.rest.is_empty() {
            let doc = self.doc.join("\n");
            if version < INTERFACES_VERSION && matches!(self.word(), "interface" | "implement") {
                return self.fail(format!("`{}` needs `phi-api {INTERFACES_VERSION}`", self.word()));
            } else if self.keyword("implement") {
                api.implemented.push(self.name()?);
            } else if self.keyword("entry") {
                api.entries.push(Entry { name: self.name()?, doc, signature: self.signature()? });
            } else if matches!(self.word(), "type" | "dynamic" | "interface") {
                api.types.push(self.type_def(doc)?);
            } else {
                api.globals.push(
                    self.item(doc, "`let`, `fn`, `module`, `type`, `interface`, `entry` or `implement`")?,
                );
            }
        }
        Ok(api)
    }

    fn type_def(&mut self, doc: String) -> Read<TypeDef> {
        let dynamic = self.keyword("dynamic");
        let is_interface = !dynamic && self.keyword("interface");
        if !is_interface && !self.keyword("type") {
            return self.fail("expected `type`");
        }
        let (quoted, name) = (self.rest.starts_with('"'), self.name()?);
        let shadows_built_in = (quoted || is_interface) && BUILT_IN.contains(&&*name);
        let mut ty = TypeDef { name, doc, shadows_built_in, dynamic, is_interface, ..TypeDef::default() };
        self.expect("{")?;
        while !self.eat("}") {
            let doc = self.doc.join("\n");
            if self.keyword("call") {
                ty.constructor = Some(self.signature()?);
            } else if self.keyword("static") {
                ty.statics.push(self.item(doc, "`let` or `fn`")?);
            } else if is_interface && self.keyword("optional") {
                if self.word() != "fn" {
                    return self.fail("expected `fn`");
                }
                let method = self.item(doc, "`fn`")?;
                ty.optional.insert(method.name.clone());
                ty.members.push(method);
            } else {
                ty.members.push(self.item(doc, "`let`, `var`, `fn`, `static`, `call` or `}`")?);
            }
        }
        ty.shadows_built_in |= ty.is_hosts_own_bytes();
        Ok(ty)
    }

    fn item(&mut self, doc: String, expected: &str) -> Read<Item> {
        let keyword = self.word();
        if !matches!(keyword, "let" | "var" | "fn" | "module") {
            return self.fail(format!("expected {expected}"));
        }
        self.advance(keyword.len());
        let name = self.name()?;
        let kind = match keyword {
            "fn" => ItemKind::Function(self.signature()?),
            "module" => ItemKind::Module(self.nested(Self::module)?),
            _ => {
                self.expect(":")?;
                ItemKind::Value { ty: self.ty()?, writable: keyword == "var" }
            }
        };
        Ok(Item { name, doc, kind })
    }

    fn module(&mut self) -> Read<Vec<Item>> {
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.eat("}") {
            items.push(self.item(self.doc.join("\n"), "`let`, `var`, `fn`, `module` or `}`")?);
        }
        Ok(items)
    }

    fn signature(&mut self) -> Read<Signature> {
        let mut after_variadic = false;
        let parameters = self.listed(["(", ")"], |reader| {
            if after_variadic {
                return reader.fail("no parameter can follow one with `...`");
            }
            let variadic = reader.eat("...");
            after_variadic = variadic;
            let name = reader.name()?;
            let optional = reader.eat("?");
            reader.expect(":")?;
            Ok(Parameter { name, ty: reader.ty()?, optional, variadic })
        })?;
        Ok(Signature { parameters, result: self.result()? })
    }

    fn result(&mut self) -> Read<Type> {
        self.expect("->")?;
        self.ty()
    }

    fn listed<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut read: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(read(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn ty(&mut self) -> Read<Type> {
        let mut options = Vec::new();
        loop {
            options.push(self.nested(Self::primary)?);
            // `Option<Option<T>>` is spelt `T??`.
            let mut nullable = false;
            while self.eat("?") {
                nullable = true;
            }
            options.extend(nullable.then_some(Type::Null));
            if !self.eat("|") {
                return Ok(if options.len() == 1 { options.remove(0) } else { Type::Union(options) });
            }
        }
    }

    fn primary(&mut self) -> Read<Type> {
        if self.eat("(") {
            let inner = self.ty()?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest.starts_with('[') {
            return self.listed(["[", "]"], Self::ty).map(Type::Tuple);
        }
        if self.keyword("fn") {
            return Ok(Type::Fn(self.listed(["(", ")"], Self::ty)?, Box::new(self.result()?)));
        }
        if self.rest.starts_with('"') {
            return self.name().map(Type::Named);
        }
        if self.word().is_empty() {
            return self.fail("expected a type");
        }
        let mut ty = Type::named(&self.name()?);
        match &mut ty {
            Type::List(element) if self.eat("<") => **element = self.ty()?,
            Type::Map(key, value) if self.eat("<") => {
                **key = self.ty()?;
                self.expect(",")?;
                **value = self.ty()?;
            }
            _ => return Ok(ty),
        }
        self.expect(">").map(|()| ty)
    }

    fn name(&mut self) -> Read<String> {
        let Some(mut rest) = self.rest.strip_prefix('"') else {
            let word = self.word();
            if word.is_empty() {
                return self.fail("expected a name");
            }
            self.advance(word.len());
            return Ok(word.to_owned());
        };
        let mut name = String::new();
        loop {
            let Some(stop) = rest.find(['"', '\\', '\n']).filter(|&at| !rest[at..].starts_with('\n')) else {
                return self.fail("this name has no closing quote");
            };
            name.push_str(&rest[..stop]);
            let (mark, after) = rest[stop..].split_at(1);
            if mark == "\"" {
                self.advance(self.rest.len() - after.len());
                return Ok(name);
            }
            let Some((c, after)) = escape(after) else {
                return self.fail(r#"a name's escapes are \", \\ and \u{…}"#);
            };
            name.push(c);
            rest = after;
        }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.nesting == MAX_NESTING {
            return self.fail(format!("nested more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let value = read(self);
        self.nesting -= 1;
        value
    }

    fn word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_word_character(c)).unwrap_or(self.rest.len())]
    }

    fn keyword(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(word)
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    fn expect(&mut self, token: &str) -> Read<()> {
        if self.eat(token) { Ok(()) } else { self.fail(format!("expected `{token}`")) }
    }

    /// Moves past `length` bytes and the blanks and comments after them.
    fn advance(&mut self, length: usize) {
        self.doc.clear();
        self.rest = self.rest[length..].trim_start();
        while self.rest.starts_with("//") {
            let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            if let Some(doc) = line.strip_prefix("///") {
                self.doc.push(doc.strip_prefix(' ').unwrap_or(doc).trim_end());
            }
            self.rest = rest.trim_start();
        }
    }

    fn fail<T>(&self, message: impl Into<String>) -> Read<T> {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        Err(ApiError { line, column, message: message.into() })
    }
}

/// The character that follows a backslash, and the text after it.
fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, rest));
    }
    let (digits, rest) = text.strip_prefix("u{")?.split_once('}')?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
}
