//! The methods with which a proxy implements an interface.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{PatType, Result, ReturnType, Type};

use super::method::Method;
use crate::options::{ADAPTERS, Options};
use crate::parameters::{list_of_strs, wrapper};
use crate::types::{bare, elided, inside, is_layer, mapped};

/// `proxy` is a reference to the `Proxy`.
pub fn methods(methods: &[Method], proxy: &TokenStream) -> Result<TokenStream> {
    methods.iter().map(|method| one(method, proxy)).collect()
}

fn one(method: &Method, proxy: &TokenStream) -> Result<TokenStream> {
    let Method { index, conditions, received, unwrapped, .. } = method;
    let (signature, is_boxed) =
        (method.plain_signature(), method.waits && method.signature.asyncness.is_none());
    let names: Vec<_> = method.parameters().map(|(name, _)| name).collect();
    // A `&mut` is borrowed again, so that a fallback can still use it.
    let given = method.parameters().map(|(name, typed)| match bare(&typed.ty) {
        Type::Reference(reference) if reference.mutability.is_some() => quote!(&mut *#name),
        _ => quote!(#name),
    });
    let passed = method.parameters().map(|(name, typed)| passed(&name, typed)).collect::<Result<Vec<_>>>()?;
    let arguments = quote!((&__METHODS, #index), (#(#given,)*), |(#(#names,)*)| (#(#passed,)*));
    let call = match method.waits {
        true => quote!(__link.call_async::<#received, _, _>(#arguments).await),
        false => quote!(__link.call::<#received, _, _>(#arguments)),
    };
    let patterns = method.parameters().map(|(_, typed)| &typed.pat);
    let default = match (&method.default, &signature.output) {
        (Some(body), output) if is_boxed => quote!(return (move || #output #body)().await),
        (Some(body), _) => quote!(return #body),
        (None, _) => quote!(::std::unreachable!("a method that is required is never absent")),
    };
    let failed = match method.options.argument("fallback") {
        Some(fallback) => quote!({ __link.report(__error); #fallback }),
        None => {
            let output = elided(&method.output).0;
            let span = if let ReturnType::Default = signature.output {
                signature.ident.span()
            } else {
                output.span()
            };
            quote_spanned!(span=> <#output as __phi::Fallible>::failed(__error))
        }
    };
    let mut body = quote! {
        let __outcome = match #call {
            ::std::result::Result::Ok(__outcome) => __outcome,
            ::std::result::Result::Err((#(#patterns,)*)) => #default,
        };
        match __outcome {
            ::std::result::Result::Ok(__result) => #unwrapped,
            ::std::result::Result::Err(__error) => #failed,
        }
    };
    let mut link = quote!(__phi::Proxy::link(#proxy));
    if let (true, ReturnType::Type(_, future)) = (is_boxed, &signature.output) {
        // A future that does not borrow from `self` needs a link of its own.
        if !elided(future).1 {
            link = quote!(::std::clone::Clone::clone(#link));
        }
        body = quote!(::std::boxed::Box::pin(async move { #body }));
    }
    Ok(quote! {
        #conditions
        #[allow(unreachable_code)]
        #signature {
            let __link = #link;
            #body
        }
    })
}

/// What a script is given for a parameter.
fn passed(name: &Ident, typed: &PatType) -> Result<TokenStream> {
    let options = Options::of(&typed.attrs, "a parameter", &ADAPTERS[..4])?;
    if list_of_strs(&typed.ty).is_some() {
        return Ok(quote!(<[_]>::to_vec(&#name)));
    }
    let value = match options.adapter() {
        Some(adapter) => mapped(&mut (*typed.ty).clone(), quote!(#name), &mut |ty, value| {
            let wrapper = wrapper(adapter);
            Ok(match &*ty {
                _ if is_layer(ty) => None,
                Type::Reference(to) if adapter == "external" && to.mutability.is_some() => {
                    Some(quote!(#wrapper::from_mut(#value)))
                }
                Type::Reference(_) if adapter == "external" => Some(quote!(#wrapper::from_ref(#value))),
                _ => Some(quote!(#wrapper(#value))),
            })
        })?,
        None => quote!(#name),
    };
    let is_optional_loan =
        inside(&typed.ty, "Option").is_some_and(|inner| matches!(bare(inner), Type::Reference(_)));
    Ok(if is_optional_loan { quote!(__phi::Optional(#value)) } else { value })
}
