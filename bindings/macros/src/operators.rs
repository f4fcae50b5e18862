//! The options of a type that give it operators and the like.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Error, Result, Type};

use crate::options::{BINARY, Names, Options, REFLECTED, listed};
use crate::types::{SpellSelf, inside};

/// The calls on the builder that the options stand for. For another crate's type, `whole` is its `External`.
pub fn abilities(options: &Options, whole: &Type, is_remote: bool, names: &mut Names) -> Result<TokenStream> {
    let mut calls = TokenStream::new();
    for (option, method, name) in
        [("display", "display", "to_string"), ("eq", "equality", "eq"), ("ord", "ordering", "cmp")]
    {
        if let Some(flag) = options.flag(option) {
            names.claim(name, flag.span())?;
            let method = Ident::new(method, flag.span());
            calls.extend(quote!(.#method()));
        }
    }
    calls.extend(options.flag("attributes").map(|flag| quote!(.#flag())));
    let operator = Operator { whole, is_remote };
    if let Some(flag) = options.flag("neg") {
        names.claim("neg", flag.span())?;
        let (own, span) = (operator.own_side(flag), flag.span());
        let result = operator.result(quote_spanned!(span=> ::std::ops::Neg::neg(#own)));
        calls.extend(quote_spanned!(span=> .method("neg", |own: #whole| #result)));
    }
    for name in BINARY.iter().chain(&REFLECTED) {
        // A method of the same name is one more choice, so only a field is in the way.
        if let Some(flag) = options.flag(name) {
            Names(names.0.clone()).claim(name, flag.span())?;
        }
        for (flag, others) in options.all(name) {
            let mut others: Vec<Type> = listed(others)?;
            if others.is_empty() && REFLECTED.contains(name) {
                return Err(Error::new(
                    flag.span(),
                    format!("say what is on the left side, as in `{name}(f64)`"),
                ));
            }
            others.extend(others.is_empty().then(|| whole.clone()));
            calls.extend(others.into_iter().map(|other| operator.binary(flag, other)));
        }
    }
    Ok(calls)
}

struct Operator<'a> {
    whole: &'a Type,
    is_remote: bool,
}

impl Operator<'_> {
    /// The bound makes sure that an operator never moves its operand out of the engine.
    fn own_side(&self, flag: &Ident) -> TokenStream {
        let (whole, unwrap) = (self.whole, self.is_remote.then(|| quote!(.0)));
        quote_spanned!(flag.span()=> __phi::cloneable::<#whole>(own) #unwrap)
    }

    /// Wraps a result that is of another crate's type too.
    fn result(&self, value: TokenStream) -> TokenStream {
        match self.is_remote {
            true => quote!({ let result = #value; (&__phi::Probe::of(&result)).outward(result) }),
            false => value,
        }
    }

    fn binary(&self, flag: &Ident, mut other: Type) -> TokenStream {
        SpellSelf { whole: self.whole, of_trait: None }.visit_type_mut(&mut other);
        let (whole, name, span) = (self.whole, flag.to_string(), flag.span());
        let unwrap = (self.is_remote && inside(&other, "External").is_some()).then(|| quote!(.0));
        let (own, given) = (self.own_side(flag), quote_spanned!(span=> other #unwrap));
        let (method, left, right) = match REFLECTED.contains(&&*name) {
            true => (&name[1..], given, own),
            false => (&*name, own, given),
        };
        let (of_trait, method) =
            (Ident::new(&(method[..1].to_uppercase() + &method[1..]), span), Ident::new(method, span));
        let result = self.result(quote_spanned!(span=> ::std::ops::#of_trait::#method(#left, #right)));
        quote_spanned! {span=>
            .with_members(|__members| __members.member(
                #name,
                __phi::Role::Method,
                __phi::Function::of::<_, _, true>(|own: #whole, other: #other| #result).operator::<#other, _>(),
            ))
        }
    }
}
