//! `#[derive(Host)]` and `#[methods]`. Hosts use them through `phiscript`.

mod data;
mod enums;
mod external;
mod fields;
mod handles;
mod host;
mod methods;
mod options;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, ItemImpl, parse_macro_input};

/// Lets scripts use a struct or an enum as an object. They see its `pub` fields.
///
/// | on | `#[phi(…)]` | does |
/// |---|---|---|
/// | the type | `rename = "Name"` | gives it another name in scripts |
/// | | `display` | prints it with `Display` |
/// | | `eq`, `ord` | makes `==` use `PartialEq`, and `<` `PartialOrd` |
/// | | `add`, `sub`, `mul`, `div`, `rem`, `neg` | exposes that operator; `mul(f64)` names its right side |
/// | | `attributes` | serves further attributes through `Attributes` |
/// | a field | `rename = "name"` | gives it another name |
/// | | `readonly` | refuses changes to it and to its generated |
/// | | `frozen` | also refuses changes behind the locks in it |
/// | | `key` | identifies a struct in a list, so that its place follows it when Rust code reorders the list |
/// | | `skip` | hides it |
/// | | `external` | treats its type, which is from another crate, as `External` |
/// | a variant | `rename = "Name"` | gives it another name |
#[proc_macro_derive(Host, attributes(phi))]
pub fn derive_host(input: TokenStream) -> TokenStream {
    host::derive(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}

/// Lets scripts call the `pub` functions of an `impl` block of a type that derives `Host`. A type has at
/// most one such block.
///
/// | `#[phi(…)]` | does |
/// |---|---|
/// | `rename = "name"` | gives the function another name in scripts |
/// | `skip` | hides it |
/// | `get` | makes `fn speed(&self) -> T` the attribute `speed` |
/// | `set` | makes `fn set_speed(&mut self, value: T)` run for `speed = value` |
#[proc_macro_attribute]
pub fn methods(arguments: TokenStream, input: TokenStream) -> TokenStream {
    let mut block = parse_macro_input!(input as ItemImpl);
    let bindings = methods::bind(arguments.into(), &block).unwrap_or_else(Error::into_compile_error);
    methods::strip_options(&mut block);
    quote::quote!(#block #bindings).into()
}

/// Makes a Rust value from a script's plain data, which may have functions in it.
#[proc_macro_derive(FromPhi, attributes(phi))]
pub fn derive_from_phi(input: TokenStream) -> TokenStream {
    data::from_phi(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}

/// Gives scripts a Rust value as plain data, which may have functions in it.
#[proc_macro_derive(IntoPhi, attributes(phi))]
pub fn derive_into_phi(input: TokenStream) -> TokenStream {
    data::into_phi(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}
