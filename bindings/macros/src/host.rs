//! `#[derive(Host)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Result, Type, parse_quote};

use crate::fields::{Generated, of_struct};
use crate::handles::{holds, is_packed};
use crate::instances::{Instance, instances};
use crate::operators::abilities;
use crate::options::{BINARY, Options, REFLECTED};
use crate::types::probe;

/// Items in a scope of their own, where the bindings are `__phi`.
pub fn scope(items: TokenStream) -> TokenStream {
    quote! {
        #[allow(unused, unreachable_patterns, deprecated, non_upper_case_globals, clippy::all)]
        const _: () = {
            use ::phiscript::__private as __phi;
            use __phi::{HasClone as _, HasHandles as _, HasIntoPhi as _, HasSend as _, HasSendIterator as _, HasStored as _, Lacks as _};
            #items
        };
    }
}

pub fn options(attributes: &[syn::Attribute]) -> Result<Options> {
    let own = ["display", "eq", "ord", "attributes", "constructor", "size", "instances", "remote", "neg"];
    Options::of(attributes, "a type", &[&own[..], &BINARY, &REFLECTED].concat())
}

pub fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let options = options(&input.attrs)?;
    let (ident, generics) = (&input.ident, input.generics.split_for_impl().1);
    let how = format!("#[phi(instances({ident}<i64>, {ident}<String> as Words))]");
    let derive_one = |instance: Instance| {
        let name = instance.name.clone().unwrap_or_else(|| options.name(ident));
        let items = match (input.generics.lifetimes().next(), options.argument("remote")) {
            (Some(_), _) => crate::scoped::derive(input, &options, &instance.ty, &name)?,
            (None, Some(target)) => crate::remote::derive(input, &options, &instance, target)?,
            (None, None) => ordinary(input, &options, &instance.ty, &name)?,
        };
        let aliases = &instance.aliases;
        Ok(scope(quote!(#aliases #items)))
    };
    instances(&parse_quote!(#ident #generics), &input.generics, &options, &how)?
        .into_iter()
        .map(derive_one)
        .collect()
}

fn ordinary(input: &DeriveInput, options: &Options, whole: &Type, name: &str) -> Result<TokenStream> {
    let Generated { items, members, needs, weighing, more, mut names, has_externals } = match &input.data {
        Data::Struct(data) => of_struct(whole, &data.fields, options, is_packed(input))?,
        Data::Enum(data) => {
            options.refuse(&["attributes", "constructor"], "an enum")?;
            crate::enums::variants(whole, data)?
        }
        Data::Union(data) => return Err(Error::new(data.union_token.span, "a union cannot be a host type")),
    };
    let abilities = abilities(options, whole, false, &mut names)?;
    let (doc, names, holds, probe) = (&options.doc, names.0, holds(input, whole), probe(quote!(Self)));
    let size = options.argument("size").into_iter();
    Ok(quote! {
        type __Whole = #whole;
        #items
        #holds
        impl __phi::Host for #whole {
            const HAS_EXTERNALS: bool = #has_externals;
            fn members() -> __phi::TypeBuilder<Self> {
                __phi::TypeBuilder::<Self>::new(#name).doc(#doc) #members #abilities.with_members(|__members| {
                    #needs
                    __members.blocks(::std::any::TypeId::of::<Self>());
                })
            }
            #[inline]
            fn cloner() -> ::std::option::Option<fn(&Self) -> Self> { #probe.cloner() }
            #[inline]
            fn owner() -> ::std::option::Option<__phi::Owner<Self>> { #probe.owner() }
            #[inline]
            fn weigh_fields(&self, total: &mut __phi::Weight) { #weighing }
            #(fn own_size(&self) -> ::std::option::Option<usize> { ::std::option::Option::Some(#size(self)) })*
            #more
        }
        __phi::host_type!([] #whole, &[#(#names),*]);
    })
}
