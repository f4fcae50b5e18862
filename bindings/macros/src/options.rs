//! `#[phi(…)]`, and doc comments.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::{Attribute, Error, Expr, ExprLit, Lit, LitStr, Meta, Result, Type, parenthesized, token};

/// The operators that take a right side.
pub const BINARY: [&str; 5] = ["add", "sub", "mul", "div", "rem"];

#[derive(Default)]
pub struct Options {
    rename: Option<String>,
    /// Each with the type in its brackets.
    flags: Vec<(Ident, Option<Type>)>,
    pub doc: String,
}

impl Options {
    /// `known` are the flags that `what` can have, besides `rename`.
    pub fn of(attributes: &[Attribute], what: &str, known: &[&str]) -> Result<Options> {
        let mut options = Options { doc: doc(attributes), ..Options::default() };
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("phi")) {
            attribute.parse_nested_meta(|option| {
                let name = option.path.require_ident()?;
                if name == "rename" {
                    options.rename = Some(option.value()?.parse::<LitStr>()?.value());
                } else if !known.iter().any(|known| name == known) {
                    let known: String = known.iter().map(|known| format!(", `{known}`")).collect();
                    return Err(
                        option.error(format!("{what} has no option `{name}`: it can have `rename`{known}"))
                    );
                } else if options.flag(&name.to_string()).is_some() {
                    return Err(option.error(format!("`{name}` is given twice")));
                } else if BINARY.iter().any(|binary| name == binary) && option.input.peek(token::Paren) {
                    let inner;
                    parenthesized!(inner in option.input);
                    options.flags.push((name.clone(), Some(inner.parse()?)));
                } else {
                    options.flags.push((name.clone(), None));
                }
                Ok(())
            })?;
        }
        Ok(options)
    }

    pub fn flag(&self, name: &str) -> Option<&(Ident, Option<Type>)> {
        self.flags.iter().find(|(flag, _)| flag == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.flag(name).is_some()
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

fn doc(attributes: &[Attribute]) -> String {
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
