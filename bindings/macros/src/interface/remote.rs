//! `#[interface(remote = …)]`: a copy of the signatures of another crate's trait.
//!
//! Nothing can be implemented for the `dyn` type of such a trait. So the copy becomes an empty subtrait of it, which
//! every implementation has, and Rust converts the one `dyn` type to the other.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, ItemTrait, Result, parse_quote};

use super::method::Method;
use super::{is_marker, proxy};

/// The type of the proxy, how to make that of a `proxy`, and the `impl`s. It turns `copy` into the subtrait.
pub fn implementations(
    copy: &mut ItemTrait,
    remote: &TokenStream,
    methods: &[Method],
    boxing: &TokenStream,
) -> Result<(TokenStream, TokenStream, TokenStream)> {
    if let Some(bound) = copy.supertraits.iter().find(|bound| !is_marker(bound)) {
        return Err(Error::new_spanned(
            bound,
            "a copy of a trait can have no supertraits but `Send`, `Sync` and their like",
        ));
    }
    copy.items.clear();
    copy.supertraits.push(parse_quote!(#remote));
    let (ident, bounds, bodies) =
        (&copy.ident, &copy.supertraits, proxy::methods(methods, &quote!(&self.0))?);
    let forwarding = forwarding(copy, remote, methods, boxing);
    let items = quote! {
        #[derive(Clone, Debug)]
        pub struct __Proxy(__phi::Proxy<dyn #ident>);
        #boxing
        impl #remote for __Proxy { #bodies }
        impl<__T: #bounds + 'static> #ident for __T {
            fn __phi_script(&self) -> ::std::option::Option<&__phi::Link> {
                <dyn ::std::any::Any>::downcast_ref::<__Proxy>(self).map(|proxy| __phi::Proxy::link(&proxy.0))
            }
        }
        #forwarding
    };
    Ok((quote!(__Proxy), quote!(__Proxy(proxy)), items))
}

/// Conversions from pointers to the other crate's `dyn` type, whose own type is lost.
fn forwarding(
    copy: &ItemTrait,
    remote: &TokenStream,
    methods: &[Method],
    boxing: &TokenStream,
) -> TokenStream {
    let bodies = methods.iter().map(|method| {
        let (signature, conditions) = (method.plain_signature(), &method.conditions);
        let (ident, names) = (&signature.ident, method.parameters().map(|(name, _)| name));
        let (mutable, wait) =
            (method.is_mutable.then(|| quote!(mut)), signature.asyncness.map(|_| quote!(.await)));
        quote!(#conditions #signature { #remote::#ident(&#mutable *self.0, #(#names),*) #wait })
    });
    let (bodies, ident): (TokenStream, _) = (bodies.collect(), &copy.ident);
    let (send, sync) = (quote!(+ ::std::marker::Send), quote!(+ ::std::marker::Sync));
    let mut pointers = vec![(quote!(::std::boxed::Box), quote!(#send #sync))];
    if methods.iter().all(|method| !method.is_mutable) {
        pointers.push((quote!(::std::sync::Arc), quote!(#send #sync)));
    }
    // An async method's future is `Send` only if what it borrows is `Sync`.
    if boxing.is_empty() || copy.supertraits.iter().any(|bound| quote!(#bound).to_string().ends_with("Sync"))
    {
        pointers.extend([send, quote!()].map(|markers| (quote!(::std::boxed::Box), markers)));
    }
    let each = pointers.iter().map(|(pointer, markers)| {
        quote! {
            const _: () = {
                struct __Forward(#pointer<dyn #remote #markers>);
                impl ::std::fmt::Debug for __Forward {
                    fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                        f.write_str(::std::stringify!(#ident))
                    }
                }
                #boxing
                impl #remote for __Forward { #bodies }
                impl ::std::convert::From<#pointer<dyn #remote #markers>> for ::std::boxed::Box<dyn #ident #markers> {
                    fn from(pointer: #pointer<dyn #remote #markers>) -> Self {
                        ::std::boxed::Box::new(__Forward(pointer))
                    }
                }
            };
        }
    });
    each.collect()
}
