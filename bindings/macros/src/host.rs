//! `#[derive(Host)]`.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Data, DeriveInput, Error, Result};

use crate::fields::{Generated, of_struct};
use crate::options::{BINARY, Names, Options};

/// The calls on the builder that the type's own options stand for.
fn abilities(options: &Options, whole: &Ident, names: &mut Names) -> Result<TokenStream> {
    let mut calls = TokenStream::new();
    for (option, method, name) in
        [("display", "display", "to_string"), ("eq", "equality", "eq"), ("ord", "ordering", "cmp")]
    {
        if let Some((flag, _)) = options.flag(option) {
            names.claim(name, flag.span())?;
            let method = Ident::new(method, flag.span());
            calls.extend(quote!(.#method()));
        }
    }
    calls.extend(options.flag("attributes").map(|(flag, _)| quote!(.#flag())));
    for (flag, right) in BINARY.iter().chain(&["neg"]).filter_map(|name| options.flag(name)) {
        let name = flag.to_string();
        names.claim(&name, flag.span())?;
        let operator = Ident::new(&(name[..1].to_uppercase() + &name[1..]), flag.span());
        // The bound makes sure that an operator never moves its left side out of the engine.
        let left = quote_spanned!(flag.span()=> __phi::cloneable::<#whole>(left));
        let right = right.as_ref().map_or(whole.to_token_stream(), ToTokens::to_token_stream);
        calls.extend(match name.as_str() {
            "neg" => quote_spanned!(flag.span()=> .method(#name, |left: #whole| ::std::ops::Neg::neg(#left))),
            _ => quote_spanned!(flag.span()=> .method(#name, |left: #whole, right: #right| ::std::ops::#operator::#flag(#left, right))),
        });
    }
    Ok(calls)
}

pub fn derive(input: &DeriveInput) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        let message = match input.generics.lifetimes().next() {
            Some(_) => "a host type is `'static`, so it cannot have a lifetime",
            None => "a host type cannot be generic: bind each instance as `External` with a `TypeBuilder`",
        };
        return Err(Error::new_spanned(&input.generics, message));
    }
    let known = [&["display", "eq", "ord", "attributes", "neg"][..], &BINARY].concat();
    let (whole, options) = (&input.ident, Options::of(&input.attrs, "a type", &known)?);
    let Generated { items, members, weighing, more, mut names, has_externals } =
        match (&input.data, options.flag("attributes")) {
            (Data::Struct(data), _) => of_struct(whole, &data.fields)?,
            (Data::Enum(_), Some((flag, _))) => {
                return Err(Error::new(flag.span(), "only a struct can have `attributes`"));
            }
            (Data::Enum(data), None) => crate::enums::variants(whole, data)?,
            (Data::Union(data), _) => {
                return Err(Error::new(data.union_token.span, "a union cannot be a host type"));
            }
        };
    let abilities = abilities(&options, whole, &mut names)?;
    let (name, doc, names) = (options.name(whole), &options.doc, names.0);
    let holds = crate::handles::holds(input);
    let probe = quote!((&__phi::Probe::<Self>(::std::marker::PhantomData)));
    Ok(quote! {
        #[allow(unused_imports, unused_variables, unreachable_patterns, deprecated, clippy::all)]
        const _: () = {
            use ::phiscript::__private as __phi;
            #items
            #holds
            impl __phi::Host for #whole {
                const FIELDS: &'static [&'static str] = &[#(#names),*];
                const HAS_EXTERNALS: bool = #has_externals;
                fn members() -> __phi::TypeBuilder<Self> {
                    use __phi::{HasMethods as _, Lacks as _};
                    #probe.methods(__phi::TypeBuilder::<Self>::new(#name).doc(#doc) #members #abilities)
                }
                #[inline]
                fn cloner() -> ::std::option::Option<fn(&Self) -> Self> {
                    use __phi::{HasClone as _, Lacks as _};
                    #probe.cloner()
                }
                #[inline]
                fn owner() -> ::std::option::Option<__phi::Owner<Self>> {
                    use __phi::{HasSend as _, Lacks as _};
                    #probe.owner()
                }
                #[inline]
                fn weigh_fields(&self, total: &mut __phi::Weight) { #weighing }
                #more
            }
            __phi::host_type!([] #whole);
        };
    })
}
