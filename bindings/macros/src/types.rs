//! Reading and rewriting types as they are spelt.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, GenericArgument, Lifetime, Path, PathArguments, PathSegment, Result, Type, TypeParamBound,
    parse_quote,
};

/// `ty` with `lifetime` for each of its lifetimes but `'static`, and whether it has any of those or is a reference.
pub fn with_lifetime(ty: &Type, lifetime: &str) -> (Type, bool) {
    struct Replace<'a>(&'a str, bool);

    impl VisitMut for Replace<'_> {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if lifetime.ident != "static" {
                (*lifetime, self.1) = (Lifetime::new(self.0, lifetime.span()), true);
            }
        }

        fn visit_type_mut(&mut self, ty: &mut Type) {
            self.1 |= self.0 == "'_" && matches!(ty, Type::Reference(_));
            // A function type, as in `Callback<fn(&str)>`, binds its own lifetimes.
            if !matches!(ty, Type::BareFn(_)) {
                visit_mut::visit_type_mut(self, ty);
            }
        }
    }

    let (mut ty, mut replace) = (ty.clone(), Replace(lifetime, false));
    replace.visit_type_mut(&mut ty);
    (ty, replace.1)
}

/// `ty` with its lifetimes left to inference, and whether it borrows.
pub fn elided(ty: &Type) -> (Type, bool) {
    with_lifetime(ty, "'_")
}

/// Replaces `Self` in types that are copied out of their `impl` or their declaration.
pub struct SpellSelf<'a> {
    pub whole: &'a Type,
    /// The trait that `Self::Item` is of.
    pub of_trait: Option<&'a Path>,
}

impl VisitMut for SpellSelf<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        let Type::Path(path) = ty else { return };
        if path.qself.is_none() && path.path.segments.first().is_some_and(|first| first.ident == "Self") {
            let (whole, rest) = (self.whole, path.path.segments.iter().skip(1));
            *ty = match (path.path.segments.len(), self.of_trait) {
                (1, _) => whole.clone(),
                (_, Some(of_trait)) => parse_quote!(<#whole as #of_trait>#(::#rest)*),
                (_, None) => parse_quote!(<#whole>#(::#rest)*),
            };
        }
    }

    // An array's length may be `Self::SIZE`.
    fn visit_expr_path_mut(&mut self, expression: &mut syn::ExprPath) {
        if expression.path.segments.len() > 1 && expression.path.segments[0].ident == "Self" {
            let (whole, rest) = (self.whole, expression.path.segments.iter().skip(1));
            *expression = parse_quote!(<#whole>#(::#rest)*);
        }
    }
}

/// `ty` without the brackets that may be around it, which are invisible if it came through a macro.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        ty => ty,
    }
}

pub fn last_segment(ty: &Type) -> Option<&PathSegment> {
    if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None }
}

pub fn arguments(segment: &PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list =
        if let PathArguments::AngleBracketed(list) = &segment.arguments { Some(&list.args) } else { None };
    list.into_iter().flatten()
}

/// The first type in the brackets of `segment`, also if it is written `Item = T`.
pub fn first_type(segment: &PathSegment) -> Option<&Type> {
    arguments(segment).find_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        GenericArgument::AssocType(named) => Some(&named.ty),
        _ => None,
    })
}

/// The `T` of a `name<T>`.
pub fn inside<'a>(ty: &'a Type, name: &str) -> Option<&'a Type> {
    last_segment(ty).filter(|last| last.ident == name).and_then(first_type)
}

/// Whether an option such as `serde` is for what `ty` holds, and not for `ty` itself.
pub fn is_layer(ty: &Type) -> bool {
    ["Option", "Result", "Vec"].iter().any(|name| inside(ty, name).is_some())
}

/// The first of `bounds` that is a trait with one of these names.
pub fn bound_named<'a>(
    bounds: impl IntoIterator<Item = &'a TypeParamBound>,
    names: &[&str],
) -> Option<&'a PathSegment> {
    bounds.into_iter().find_map(|bound| match bound {
        TypeParamBound::Trait(bound) => {
            bound.path.segments.last().filter(|last| names.iter().any(|name| last.ident == name))
        }
        _ => None,
    })
}

/// How to convert `value`, of the type `ty`, where `leaf` says so of that type or of one that it wraps in `Option`,
/// `Result`, `Vec` or a tuple. Gives the new expression, and changes `ty` to its type.
pub fn mapped(
    ty: &mut Type,
    value: TokenStream,
    leaf: &mut dyn FnMut(&mut Type, &TokenStream) -> Result<Option<TokenStream>>,
) -> Result<TokenStream> {
    *ty = bare(ty).clone();
    if let Some(converted) = leaf(ty, &value)? {
        return Ok(converted);
    }
    match ty {
        Type::Tuple(tuple) if !tuple.elems.is_empty() => {
            let names: Vec<_> =
                (0..tuple.elems.len()).map(|index| quote::format_ident!("__part{index}")).collect();
            let part = |(ty, name): (&mut Type, _)| mapped(ty, quote!(#name), leaf);
            let parts = tuple.elems.iter_mut().zip(&names).map(part).collect::<Result<Vec<_>>>()?;
            Ok(quote!({ let (#(#names,)*) = #value; (#(#parts,)*) }))
        }
        Type::Path(path) => {
            let Some(last) = path.path.segments.last_mut() else { return Ok(value) };
            let is_vec = last.ident == "Vec";
            let PathArguments::AngleBracketed(generics) = &mut last.arguments else { return Ok(value) };
            match generics.args.first_mut() {
                Some(GenericArgument::Type(inner)) if is_vec => {
                    let item = mapped(inner, quote!(__item), leaf)?;
                    Ok(quote!(#value.into_iter().map(|__item| #item).collect::<::std::vec::Vec<_>>()))
                }
                Some(GenericArgument::Type(inner)) if last.ident == "Option" || last.ident == "Result" => {
                    let item = mapped(inner, quote!(__item), leaf)?;
                    Ok(quote!(#value.map(|__item| #item)))
                }
                _ => Ok(value),
            }
        }
        _ => Ok(value),
    }
}

/// Wraps a reference, so that scripts get a copy. It is a `leaf` for [`mapped`].
pub fn copied(ty: &mut Type, value: &TokenStream) -> Result<Option<TokenStream>> {
    match ty {
        Type::Reference(reference) if reference.mutability.is_some() => Err(Error::new_spanned(
            reference,
            "scripts can get a `&mut` only as the result of a `&mut self` method, alone or in an `Option` or a `Result`: change it, or mark it `#[phi(skip)]`",
        )),
        Type::Reference(reference) => {
            let target = &reference.elem;
            *ty = parse_quote!(__phi::Copied<'_, #target>);
            Ok(Some(quote!(__phi::Copied(#value))))
        }
        _ => Ok(None),
    }
}

/// An expression that asks what `ty` implements.
pub fn probe(ty: impl quote::ToTokens) -> TokenStream {
    quote!((&__phi::Probe::<#ty>(::std::marker::PhantomData)))
}

/// Makes errors about `tokens` point at `span`.
pub fn located_at(tokens: TokenStream, span: Span) -> TokenStream {
    let respan = |mut token: proc_macro2::TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    tokens.into_iter().map(respan).collect()
}
