//! The search for handles in a type that derives `Host`. It covers every field, whether or not scripts see it.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DeriveInput, Fields, Meta, Type};

use crate::types::probe;

/// Rust allows no reference to a field of such a struct.
pub fn is_packed(input: &DeriveInput) -> bool {
    let mut layouts = input.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
    layouts
        .any(|layout| matches!(&layout.meta, Meta::List(list) if list.tokens.to_string().contains("packed")))
}

pub fn holds(input: &DeriveInput, whole: &Type) -> TokenStream {
    let shapes: Vec<(TokenStream, &Fields)> = match &input.data {
        Data::Struct(data) if !is_packed(input) => vec![(quote!(Self), &data.fields)],
        Data::Enum(data) => data
            .variants
            .iter()
            .map(|variant| {
                let name = &variant.ident;
                (quote!(Self::#name), &variant.fields)
            })
            .collect(),
        _ => Vec::new(),
    };
    let all = shapes.iter().flat_map(|(_, fields)| fields.iter()).map(|field| probe(&field.ty));
    let arms = shapes.iter().map(|(path, fields)| {
        let (members, probes) = (fields.members(), fields.iter().map(|field| probe(&field.ty)));
        let names: Vec<_> = (0..fields.len()).map(|index| format_ident!("__field{index}")).collect();
        quote!(#path { #(#members: #names),* } => { #(#probes.show_handles(#names, __search);)* })
    });
    quote! {
        impl __phi::Holds for #whole {
            #[inline]
            fn may_hold(__depth: usize) -> bool {
                __phi::Search::may_hold_inside(__depth, |__depth| false #(|| #all.may_hold(__depth))*)
            }
            #[inline]
            fn show_handles(&self, __search: &mut __phi::Search<'_>) {
                __search.inside(|__search| match self { #(#arms)* _ => {} });
            }
        }
    }
}
