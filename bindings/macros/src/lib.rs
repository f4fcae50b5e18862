//! The derives, `#[methods]`, `#[module]` and `#[interface]`. Hosts use them through `phiscript`.

mod data;
mod enums;
mod external;
mod fields;
mod handles;
mod host;
mod instances;
mod interface;
mod methods;
mod module;
mod native;
mod operators;
mod options;
mod parameters;
mod remote;
mod results;
mod scoped;
mod types;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, Item, ItemImpl, ItemMod, parse_macro_input};

/// Lets scripts use a struct or an enum as an object. They see its `pub` fields. A struct with a lifetime can only
/// be lent.
///
/// | on | `#[phi(…)]` | does |
/// |---|---|---|
/// | the type | `rename = "Name"` | gives it another name in scripts |
/// | | `display` | prints it with `Display` |
/// | | `eq`, `ord` | makes `==` use `PartialEq`, and `<` `PartialOrd` |
/// | | `add`, `sub`, `mul`, `div`, `rem`, `neg` | exposes that operator; `mul(f64, Self)` names its right sides |
/// | | `radd(…)`, `rsub(…)`, `rmul(…)`, `rdiv(…)`, `rrem(…)` | the same with the value on the right: `rmul(f64)` for `2.0 * v` |
/// | | `constructor` | lets scripts call a struct, and pass an object for it |
/// | | `size = Self::bytes` | counts what that function says against the memory cap |
/// | | `instances(Stack<i64>, Stack<String> as Words)` | binds these instances of a generic type |
/// | | `remote = glam::Vec3` | makes it a copy of that struct's declaration, which describes its `External` |
/// | | `attributes` | serves further attributes through `Attributes` |
/// | a field | `rename = "name"` | gives it another name |
/// | | `readonly` | refuses changes to it and to its parts |
/// | | `frozen` | also refuses changes behind the locks in it |
/// | | `key` | identifies a struct in a list, so that its place follows it when Rust code reorders the list |
/// | | `skip` | hides it |
/// | | `external` | treats its type, which is from another crate, as `External` |
/// | | `with = Vec3Def` | does the same, and registers the members of that `remote` copy |
/// | | `serde`, `as_string`, `convert` | converts it through serde, `Display` and `FromStr`, or `IntoPhi` and `FromPhi` |
/// | a variant | `rename = "Name"` | gives it another name |
#[proc_macro_derive(Host, attributes(phi))]
pub fn derive_host(input: TokenStream) -> TokenStream {
    host::derive(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}

/// Lets scripts use the `pub` functions and constants of an `impl` block of a type that derives `Host`, or all those
/// of a trait's `impl`. A generic block lists its types: `#[methods(instances(Stack<i64>, Stack<String>))]`.
///
/// | `#[phi(…)]` | does |
/// |---|---|
/// | `rename = "name"` | gives the function another name in scripts |
/// | `skip` | hides it |
/// | `get` | makes `fn speed(&self) -> T` the attribute `speed` |
/// | `set` | makes `fn set_speed(&mut self, value: T)` run for `speed = value` |
/// | `lookup` | says that a method which returns a `&mut` only finds that, so its place may call it again |
/// | `method` | makes the first parameter the receiver, in the block of a `remote` copy |
/// | `external`, `with = …`, `serde`, `as_string` | on the function or a parameter: converts the result or the argument as such a field is |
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

/// Adds `pub fn module() -> phiscript::Module` to a `mod`. That has its `pub` functions, constants and modules, its
/// `pub` types that derive `Host`, and those of a `use` that is marked `#[phi(register)]`.
///
/// Functions and constants can have `rename`, `skip` and the conversions of [`macro@methods`].
#[proc_macro_attribute]
pub fn module(arguments: TokenStream, input: TokenStream) -> TokenStream {
    let mut module = parse_macro_input!(input as ItemMod);
    let error = module::bind(arguments.into(), &mut module).err().map(Error::into_compile_error);
    module::strip_options(&mut module);
    quote::quote!(#module #error).into()
}

/// Lets scripts implement a trait, and decorate its Rust implementations. `Box<dyn Trait>` and `Arc<dyn Trait>` become
/// host values, and natives can take a `&dyn Trait`.
///
/// A method takes `&self` or `&mut self`, and may be `async`. Then each `impl` of the trait needs this attribute too, or
/// that of the `async-trait` crate.
///
/// | on | option | does |
/// |---|---|---|
/// | the trait | `#[interface(rename = "Name")]` | gives it another name in scripts |
/// | | `#[interface(remote = other::Trait)]` | makes it a copy of that trait's signatures |
/// | a method | `#[phi(fallback = value)]` | says what Rust gets if the script fails. A `Result` needs none |
/// | | `#[phi(rename = "name")]` | gives it another name |
/// | | `#[phi(skip)]` | hides one that has a default body |
/// | a method or a parameter | `external`, `with = …`, `serde`, `as_string` | converts the result or the argument as in [`macro@methods`] |
#[proc_macro_attribute]
pub fn interface(arguments: TokenStream, input: TokenStream) -> TokenStream {
    interface::expand(arguments.into(), parse_macro_input!(input as Item)).into()
}
