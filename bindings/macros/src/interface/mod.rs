//! `#[interface]`.

mod method;
mod proxy;
mod remote;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, ItemTrait, Result, TraitItem, TypeParamBound, parse_quote};

use crate::host::scope;
use crate::native::strip_options;
use crate::options::{Names, Options, doc};
use method::Method;

/// The supertraits that a proxy has without any help.
const MARKERS: [&str; 5] = ["Send", "Sync", "Debug", "Any", "Unpin"];

pub fn expand(arguments: TokenStream, item: Item) -> TokenStream {
    match item {
        Item::Trait(mut declaration) => {
            let bindings = bind(arguments, &mut declaration).unwrap_or_else(Error::into_compile_error);
            for item in &mut declaration.items {
                if let TraitItem::Fn(function) = item {
                    strip_options(&mut function.attrs, Some(&mut function.sig));
                }
            }
            let is_async = |item: &TraitItem| matches!(item, TraitItem::Fn(it) if it.sig.asyncness.is_some());
            let boxing = boxing(&declaration.attrs, declaration.items.iter().any(is_async));
            quote!(#boxing #declaration #bindings)
        }
        Item::Impl(block) if block.trait_.is_some() && arguments.is_empty() => {
            let boxing = boxing(&block.attrs, true);
            quote!(#boxing #block)
        }
        other => {
            let message = "`#[interface]` goes on a trait, and without options on an `impl` of one that has async methods";
            let error = Error::new_spanned(&other, message).into_compile_error();
            quote!(#other #error)
        }
    }
}

/// The attribute that boxes the futures of `async fn`s, without which a trait has no `dyn` type.
fn boxing(attributes: &[Attribute], is_needed: bool) -> TokenStream {
    let is_it = |it: &Attribute| it.path().segments.last().is_some_and(|last| last.ident == "async_trait");
    match is_needed && !attributes.iter().any(is_it) {
        true => quote!(#[::phiscript::__private::async_trait]),
        false => quote!(),
    }
}

fn bind(arguments: TokenStream, declaration: &mut ItemTrait) -> Result<TokenStream> {
    let options = Options::of_macro(arguments, "`#[interface]`", &["remote"])?;
    if !declaration.generics.params.is_empty() || declaration.unsafety.is_some() {
        let message = "an interface can be neither generic nor `unsafe`: declare a trait for the types that scripts use";
        return Err(Error::new(declaration.ident.span(), message));
    }
    let methods = methods(declaration)?;
    let (ident, remote) = (declaration.ident.clone(), options.argument("remote"));
    let owner = remote.cloned().unwrap_or_else(|| ident.to_token_stream());
    let (name, doc, count) = (options.name(&ident), doc(&declaration.attrs), methods.len());
    let entries = methods.iter().map(Method::entry);
    let natives = methods.iter().map(|method| method.native(&owner)).collect::<Result<Vec<_>>>()?;
    let interfaces = declaration.supertraits.iter().filter(|bound| !is_marker(bound));
    let inherited = quote!(#(<dyn #interfaces as __phi::Describes<__D>>::describe(__members);)*);
    let boxing = boxing(&[], methods.iter().any(|method| method.signature.asyncness.is_some()));
    let (proxy, wrap, implementations) = match remote {
        Some(remote) => remote::implementations(declaration, remote, &methods, &boxing)?,
        None => {
            let bodies = proxy::methods(&methods, &quote!(self))?;
            let implementation = quote! {
                #boxing
                impl<__I: #ident + ?::std::marker::Sized + 'static> #ident for __phi::Proxy<__I> {
                    #bodies
                    fn __phi_script(&self) -> ::std::option::Option<&__phi::Link> {
                        ::std::option::Option::Some(__phi::Proxy::link(self))
                    }
                }
            };
            (quote!(__phi::Proxy<Self>), quote!(proxy), implementation)
        }
    };
    declaration.items.push(parse_quote! {
        #[doc(hidden)]
        fn __phi_script(&self) -> ::std::option::Option<&::phiscript::__private::Link> { ::std::option::Option::None }
    });
    Ok(scope(quote! {
        static __METHODS: [__phi::Method; #count] = [#(#entries),*];
        #implementations
        impl<__D: __phi::Declared + #ident + ?::std::marker::Sized> __phi::Describes<__D> for dyn #ident {
            fn describe(__members: &mut __phi::Methods) { #inherited #(#natives)* }
        }
        impl __phi::Declared for dyn #ident {
            type Proxy = #proxy;
            type Shared = dyn #ident + ::std::marker::Send + ::std::marker::Sync;
            const NAME: &'static str = #name;
            const DOC: &'static str = #doc;
            fn methods() -> &'static [__phi::Method] { &__METHODS }
            fn wrap(proxy: __phi::Proxy<Self>) -> Self::Proxy { #wrap }
            fn script(&self) -> ::std::option::Option<&__phi::Link> { #ident::__phi_script(self) }
        }
        __phi::interface_type!(#ident);
    }))
}

/// Those that scripts see.
fn methods(declaration: &ItemTrait) -> Result<Vec<Method>> {
    let (mut methods, mut names) = (Vec::new(), Names::default());
    for item in &declaration.items {
        let TraitItem::Fn(function) = item else {
            return Err(Error::new_spanned(item, "an interface can have only methods"));
        };
        if let Some(method) = Method::of(function, methods.len())? {
            if method.conditions.is_empty() {
                names.claim(&method.name, function.sig.ident.span())?;
            }
            methods.push(method);
        }
    }
    Ok(methods)
}

fn is_marker(bound: &TypeParamBound) -> bool {
    let TypeParamBound::Trait(bound) = bound else { return true };
    bound.path.segments.last().is_some_and(|last| MARKERS.iter().any(|marker| last.ident == marker))
}
