//! `#[phi(…)]` on plain data. Both derives accept all of it, since one type may have both.

use proc_macro2::Ident;
use syn::parse::Parse;
use syn::{Attribute, Error, LitStr, Result, Token};

/// Whether an option is followed by `= "…"`.
#[derive(Clone, Copy, PartialEq)]
pub enum Text {
    Never,
    Maybe,
    Always,
}

pub struct Options(Vec<(Ident, Option<LitStr>)>);

impl Options {
    /// `known` are the options that `what` can have.
    pub fn of(attributes: &[Attribute], what: &str, known: &[(&str, Text)]) -> Result<Options> {
        let mut options = Options(Vec::new());
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("phi")) {
            attribute.parse_nested_meta(|option| {
                let name = option.path.require_ident()?;
                let Some(&(_, text)) = known.iter().find(|(known, _)| name == known) else {
                    let known: Vec<_> = known.iter().map(|(known, _)| *known).collect();
                    let known = known.join("`, `");
                    return Err(option.error(format!("{what} has no option `{name}`: it can have `{known}`")));
                };
                if options.find(&name.to_string()).is_some() {
                    return Err(option.error(format!("`{name}` is given twice")));
                }
                let value = match (text, option.input.peek(Token![=])) {
                    (Text::Never, true) => return Err(option.error(format!("`{name}` takes no value"))),
                    (Text::Always, false) => return Err(option.error(format!("write `{name} = \"…\"`"))),
                    (_, true) => Some(option.value()?.parse()?),
                    (_, false) => None,
                };
                options.0.push((name.clone(), value));
                Ok(())
            })?;
        }
        Ok(options)
    }

    pub fn find(&self, name: &str) -> Option<&Ident> {
        self.0.iter().map(|(given, _)| given).find(|given| *given == name)
    }

    pub fn text(&self, name: &str) -> Option<&LitStr> {
        self.0.iter().find(|(given, _)| given == name)?.1.as_ref()
    }

    /// The text of an option, read as a type or a path.
    pub fn parsed<T: Parse>(&self, name: &str) -> Result<Option<T>> {
        self.text(name).map(LitStr::parse).transpose()
    }

    /// Fails if more than one of `names` is given.
    pub fn at_most_one(&self, names: &[&str]) -> Result<()> {
        match names.iter().filter_map(|name| self.find(name)).collect::<Vec<_>>()[..] {
            [first, second, ..] => {
                Err(Error::new(second.span(), format!("`{second}` cannot go with `{first}`")))
            }
            _ => Ok(()),
        }
    }
}
