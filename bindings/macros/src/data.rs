//! `#[derive(FromPhi)]` and `#[derive(IntoPhi)]`.

mod from;
mod into;
mod model;
mod options;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Result};

use self::model::Model;

pub fn from_phi(input: &DeriveInput) -> Result<TokenStream> {
    from::derive(&Model::of(input)?).map(scoped)
}

pub fn into_phi(input: &DeriveInput) -> Result<TokenStream> {
    Ok(scoped(into::derive(&Model::of(input)?)))
}

fn scoped(items: TokenStream) -> TokenStream {
    quote! {
        #[allow(unused_imports, unused_variables, unreachable_code, unreachable_patterns, deprecated, clippy::all)]
        const _: () = {
            use ::phiscript::__private as __phi;
            #items
        };
    }
}
