//! `#[phi(…)]`, and doc comments.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, ExprLit, Lit, LitStr, Meta, Path, Result, Token, parenthesized, token};

/// The operators that take a right side.
pub const BINARY: [&str; 5] = ["add", "sub", "mul", "div", "rem"];
/// The same, with the value on the right.
pub const REFLECTED: [&str; 5] = ["radd", "rsub", "rmul", "rdiv", "rrem"];
/// The options that say how a value of another crate's type crosses.
pub const ADAPTERS: [&str; 5] = ["external", "with", "serde", "as_string", "convert"];
/// The options that are written `name = path`.
const NAMING_A_PATH: [&str; 3] = ["remote", "with", "size"];

pub fn is_operator(name: &str) -> bool {
    BINARY.contains(&name) || REFLECTED.contains(&name)
}

#[derive(Default)]
pub struct Options {
    rename: Option<String>,
    /// Each with what is in its brackets, or after its `=`.
    flags: Vec<(Ident, TokenStream)>,
    pub doc: String,
}

impl Options {
    /// `known` are the flags that `what` can have, besides `rename`.
    pub fn of(attributes: &[Attribute], what: &str, known: &[&str]) -> Result<Options> {
        let mut options = Options { doc: doc(attributes), ..Options::default() };
        for attribute in attributes.iter().filter(|attribute| is_ours(attribute)) {
            attribute.parse_nested_meta(|option| options.read(&option, what, known))?;
        }
        let mut adapters = ADAPTERS.iter().filter_map(|name| options.flag(name));
        match adapters.next().zip(adapters.next()) {
            Some((first, second)) => {
                Err(Error::new(second.span(), format!("`{first}` and `{second}` exclude each other")))
            }
            None => Ok(options),
        }
    }

    /// The options in the brackets of an attribute macro.
    pub fn of_macro(arguments: TokenStream, what: &str, known: &[&str]) -> Result<Options> {
        let mut options = Options::default();
        syn::meta::parser(|option| options.read(&option, what, known)).parse2(arguments)?;
        Ok(options)
    }

    fn read(&mut self, option: &ParseNestedMeta<'_>, what: &str, known: &[&str]) -> Result<()> {
        let ident = option.path.require_ident()?;
        let name = &*ident.to_string();
        if name == "rename" {
            self.rename = Some(option.value()?.parse::<LitStr>()?.value());
            return Ok(());
        }
        if !known.contains(&name) {
            let known: String = known.iter().map(|known| format!(", `{known}`")).collect();
            return Err(option.error(format!("{what} has no option `{name}`: it can have `rename`{known}")));
        }
        let argument = if NAMING_A_PATH.contains(&name) {
            let value = option.value()?;
            let path: Path =
                if value.peek(LitStr) { value.parse::<LitStr>()?.parse()? } else { value.parse()? };
            path.to_token_stream()
        } else if name == "fallback" {
            option.value()?.parse::<Expr>()?.to_token_stream()
        } else if name == "instances" || is_operator(name) && option.input.peek(token::Paren) {
            let inner;
            parenthesized!(inner in option.input);
            inner.parse()?
        } else {
            TokenStream::new()
        };
        let is_repeated = |(flag, old): &(Ident, TokenStream)| {
            flag == name && (!is_operator(name) || old.to_string() == argument.to_string())
        };
        if self.flags.iter().any(is_repeated) {
            return Err(option.error(format!("`{name}` is given twice")));
        }
        self.flags.push((ident.clone(), argument));
        Ok(())
    }

    pub fn flag(&self, name: &str) -> Option<&Ident> {
        self.all(name).next().map(|(flag, _)| flag)
    }

    /// Each time that the flag is given, with its argument.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &(Ident, TokenStream)> {
        self.flags.iter().filter(move |(flag, _)| flag == name)
    }

    pub fn argument(&self, name: &str) -> Option<&TokenStream> {
        self.all(name).next().map(|(_, argument)| argument)
    }

    pub fn has(&self, name: &str) -> bool {
        self.flag(name).is_some()
    }

    /// Which of the [`ADAPTERS`] it has. `with` counts as `external`.
    pub fn adapter(&self) -> Option<&'static str> {
        ADAPTERS
            .into_iter()
            .find(|name| self.has(name))
            .map(|name| if name == "with" { "external" } else { name })
    }

    /// Fails if it has one of `flags`, which `what` cannot have.
    pub fn refuse(&self, flags: &[&str], what: &str) -> Result<()> {
        match flags.iter().find_map(|name| self.flag(name)) {
            Some(flag) => Err(Error::new(flag.span(), format!("{what} cannot have `{flag}`"))),
            None => Ok(()),
        }
    }

    /// Whether it says anything that is pointless on what scripts do not see.
    pub fn asks_for_more(&self) -> bool {
        self.rename.is_some() || self.flags.iter().any(|(flag, _)| flag != "skip" && flag != "key")
    }

    /// The name that scripts use.
    pub fn name_or(&self, default: impl Into<String>) -> String {
        self.rename.clone().unwrap_or_else(|| default.into())
    }

    pub fn name(&self, ident: &Ident) -> String {
        self.name_or(ident.unraw().to_string())
    }
}

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().is_ident("phi")
}

/// The attributes that say whether an item is compiled.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"))
        .map(ToTokens::to_token_stream)
        .collect()
}

/// What is between commas.
pub fn listed<T: Parse>(tokens: &TokenStream) -> Result<Vec<T>> {
    let parse = |input: ParseStream<'_>| Punctuated::<T, Token![,]>::parse_terminated(input);
    Ok(parse.parse2(tokens.clone())?.into_iter().collect())
}

pub fn doc(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        },
        _ => None,
    });
    lines.map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned()).collect::<Vec<_>>().join("\n")
}

/// The names of one type, variant or block, none of which may hide another.
#[derive(Default)]
pub struct Names(pub Vec<String>);

impl Names {
    pub fn claim(&mut self, name: &str, span: Span) -> Result<()> {
        if self.0.iter().any(|taken| taken == name) {
            let message = format!("scripts already know something as `{name}`: use `#[phi(rename = \"…\")]`");
            return Err(Error::new(span, message));
        }
        self.0.push(name.to_owned());
        Ok(())
    }
}
