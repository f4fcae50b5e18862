//! `#[derive(FromPhi)]` and `#[derive(IntoPhi)]`.

use proc_macro2::TokenStream;
use syn::{DeriveInput, Error, Result};

pub fn from_phi(input: &DeriveInput) -> Result<TokenStream> {
    Err(Error::new_spanned(input, "not written yet"))
}

pub fn into_phi(input: &DeriveInput) -> Result<TokenStream> {
    Err(Error::new_spanned(input, "not written yet"))
}
