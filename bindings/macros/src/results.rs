//! How the result of a Rust function gets to a script.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Result, Token, Type, TypeParamBound, parse_quote};

use crate::parameters::{refusal, wrapper};
use crate::types::{bare, bound_named, copied, elided, first_type, inside, is_layer, mapped};

const ITERATORS: [&str; 5] =
    ["Iterator", "ExactSizeIterator", "DoubleEndedIterator", "FusedIterator", "IntoIterator"];

type Bounds = Punctuated<TypeParamBound, Token![+]>;

/// The bounds of an `impl Trait` or a `Box<dyn Trait>`, and whether it is known to borrow nothing.
/// `has_references` says whether the function takes any.
fn opaque(ty: &Type, has_references: bool) -> Option<(&Bounds, bool)> {
    let says_static = |bound: &TypeParamBound| match bound {
        TypeParamBound::Lifetime(lifetime) => lifetime.ident == "static",
        TypeParamBound::PreciseCapture(captures) => {
            !captures.params.iter().any(|it| matches!(it, syn::CapturedParam::Lifetime(_)))
        }
        _ => false,
    };
    match (bare(ty), inside(ty, "Box").map(bare)) {
        (Type::ImplTrait(it), _) => Some((&it.bounds, !has_references || it.bounds.iter().any(says_static))),
        // Any other trait has to be an interface, whose box is a value like any other.
        (_, Some(Type::TraitObject(it))) if is_known(&it.bounds) => Some((&it.bounds, !elided(ty).1)),
        _ => None,
    }
}

fn is_known(bounds: &Bounds) -> bool {
    bound_named(bounds, &[&ITERATORS[..], &["Future", "Display", "ToString"]].concat()).is_some()
}

/// The `&mut` that `ty` is, or has in an `Option` or a `Result`.
pub fn mutable_reference(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Reference(reference) => reference.mutability.map(|_| &*reference.elem),
        _ => inside(ty, "Option").or(inside(ty, "Result")).and_then(mutable_reference),
    }
}

/// The type that describes such a result, in which `describe` stands for the `&mut`.
pub fn described_as(ty: &Type, describe: &Type) -> Type {
    match (inside(ty, "Option"), inside(ty, "Result")) {
        (Some(inner), _) => {
            let inner = described_as(inner, describe);
            parse_quote!(::std::option::Option<#inner>)
        }
        (_, Some(inner)) => described_as(inner, describe),
        _ => describe.clone(),
    }
}

/// The conversion of a result.
pub struct Conversion<'a> {
    /// How the function says that its result crosses.
    pub adapter: Option<&'a str>,
    /// The function takes a reference, which its result may borrow from.
    pub has_references: bool,
    /// The result does borrow, so it has to be converted before the call's borrows end.
    pub borrows: bool,
}

impl Conversion<'_> {
    /// Wraps `value` as far as its type `ty` needs that, and changes `ty` to a type that describes the outcome.
    pub fn apply(&mut self, ty: &mut Type, value: TokenStream) -> Result<TokenStream> {
        let mut has_changed = false;
        let converted = mapped(ty, value.clone(), &mut |ty, value| {
            self.leaf(ty, value).inspect(|converted| has_changed |= converted.is_some())
        })?;
        Ok(if has_changed { converted } else { value })
    }

    fn leaf(&mut self, ty: &mut Type, value: &TokenStream) -> Result<Option<TokenStream>> {
        if let Some((bounds, is_static)) = opaque(ty, self.has_references) {
            let (converted, describes) = self.unnamed(ty, bounds, is_static, value)?;
            *ty = describes;
            return Ok(Some(converted));
        }
        let is_layer = is_layer(ty);
        match self.adapter.filter(|_| !is_layer).map(wrapper) {
            Some(wrapper) => {
                let (inner, value) = match &*ty {
                    Type::Reference(reference) => {
                        (&*reference.elem, quote!(::std::clone::Clone::clone(&*#value)))
                    }
                    other => (other, value.clone()),
                };
                *ty = parse_quote!(#wrapper<#inner>);
                Ok(Some(quote!(#wrapper(#value))))
            }
            None if is_layer || matches!(ty, Type::Tuple(_)) => Ok(None),
            None => {
                self.borrows |= elided(ty).1;
                copied(ty, value)
            }
        }
    }

    /// Converts a value that is known only by its `bounds`.
    fn unnamed(
        &mut self,
        ty: &Type,
        bounds: &Bounds,
        is_static: bool,
        value: &TokenStream,
    ) -> Result<(TokenStream, Type)> {
        if let Some(mut item) = bound_named(bounds, &ITERATORS).and_then(first_type).cloned() {
            let each = self.apply(&mut item, quote!(__item))?;
            let items = quote!(::std::iter::IntoIterator::into_iter(#value).map(|__item| #each));
            self.borrows |= !is_static;
            let converted = match is_static {
                true => quote!({ let __items = #items; (&__phi::Probe::of(&__items)).lazy(__items) }),
                false => quote!(__phi::Drained(#items)),
            };
            Ok((converted, parse_quote!(::std::vec::Vec<#item>)))
        } else if let Some(mut output) = bound_named(bounds, &["Future"]).and_then(first_type).cloned() {
            let result = self.apply(&mut output, quote!(__later.await))?;
            Ok((quote!({ let __later = #value; __phi::Later::new(async move { #result }) }), output))
        } else if bound_named(bounds, &["Display", "ToString"]).is_some() {
            Ok((quote!(::std::string::ToString::to_string(&#value)), parse_quote!(::std::string::String)))
        } else {
            Err(refusal(
                ty,
                "a function whose result is known only by a trait other than `Iterator`, `Future` or `Display`",
            ))
        }
    }
}
