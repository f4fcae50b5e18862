//! `#[derive(Host)]`.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Data, DeriveInput, Error, Fields, Member, Result, Visibility};

use crate::options::{BINARY, Names, Options};

/// What a struct's fields or an enum's variants add.
#[derive(Default)]
pub struct Parts {
    /// A type for each field.
    pub items: TokenStream,
    /// Calls on the builder.
    pub members: TokenStream,
    /// Statements that weigh the fields.
    pub weighing: TokenStream,
    /// Further items of the implementation.
    pub more: TokenStream,
    pub names: Names,
}

/// A field that scripts see.
pub struct Visible {
    pub member: Member,
    pub name: String,
    pub options: Options,
    /// Its type as the bindings see it.
    pub ty: TokenStream,
}

impl Visible {
    /// Those of `fields`. All of a variant's are public.
    pub fn among(
        fields: &Fields,
        whole: &Ident,
        is_variant: bool,
        names: &mut Names,
    ) -> Result<Vec<Visible>> {
        let mut visible = Vec::new();
        for (field, member) in fields.iter().zip(fields.members()) {
            let options = Options::of(&field.attrs, "a field", &["readonly", "skip", "external"])?;
            let is_public = is_variant || matches!(field.vis, Visibility::Public(_));
            let span = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
            if !is_public && options.asks_for_more() {
                return Err(Error::new(
                    span,
                    "scripts see only `pub` fields, so this option would do nothing",
                ));
            }
            if !is_public || options.has("skip") {
                continue;
            }
            let name = match &member {
                Member::Named(ident) => options.name(ident),
                Member::Unnamed(index) => options.name_or(format!("_{}", index.index)),
            };
            names.claim(&name, span)?;
            let mut ty = field.ty.clone();
            SpellSelf(whole).visit_type_mut(&mut ty);
            let ty =
                if options.has("external") { quote!(__phi::External<#ty>) } else { ty.to_token_stream() };
            visible.push(Visible { member, name, options, ty });
        }
        Ok(visible)
    }

    /// `shared` and `mutable`, which are references to the field, as references to its [`Visible::ty`].
    pub fn views(&self, shared: TokenStream, mutable: TokenStream) -> (TokenStream, TokenStream) {
        match self.options.has("external") {
            true => (quote!(__phi::External::from_ref(#shared)), quote!(__phi::External::from_mut(#mutable))),
            false => (shared, mutable),
        }
    }
}

/// Replaces `Self` in a field's type, which is copied into the implementation of another type.
struct SpellSelf<'a>(&'a Ident);

impl VisitMut for SpellSelf<'_> {
    fn visit_ident_mut(&mut self, ident: &mut Ident) {
        if ident == "Self" {
            *ident = self.0.clone();
        }
    }
}

fn fields(whole: &Ident, fields: &Fields) -> Result<Parts> {
    let mut parts = Parts::default();
    for (index, field) in Visible::among(fields, whole, false, &mut parts.names)?.iter().enumerate() {
        let Visible { member, name, options, ty } = field;
        let (marker, doc, writable) =
            (format_ident!("__Field{index}"), &options.doc, !options.has("readonly"));
        let (get, get_mut) = field.views(quote!(&whole.#member), quote!(&mut whole.#member));
        parts.items.extend(quote! {
            struct #marker;
            impl __phi::Field for #marker {
                type Whole = #whole;
                type Type = #ty;
                const WRITABLE: bool = #writable;
                #[inline(always)]
                fn get(whole: &#whole) -> &#ty { #get }
                #[inline(always)]
                fn get_mut(whole: &mut #whole) -> &mut #ty { #get_mut }
            }
        });
        parts.members.extend(quote!(.field::<#marker>(#name, #doc)));
        parts.weighing.extend(quote!(<#marker as __phi::Field>::weigh(self, scale);));
    }
    Ok(parts)
}

/// The calls on the builder that the type's own options stand for.
fn abilities(options: &Options, whole: &Ident, names: &mut Names) -> Result<TokenStream> {
    let mut calls = TokenStream::new();
    for (option, method, name) in
        [("display", "display", "to_string"), ("eq", "equality", "eq"), ("ord", "ordering", "cmp")]
    {
        if let Some((flag, _)) = options.flag(option) {
            names.claim(name, flag.span())?;
            let method = Ident::new(method, flag.span());
            calls.extend(quote!(.#method()));
        }
    }
    calls.extend(options.flag("attributes").map(|(flag, _)| quote!(.#flag())));
    for (flag, right) in BINARY.iter().chain(&["neg"]).filter_map(|name| options.flag(name)) {
        let name = flag.to_string();
        names.claim(&name, flag.span())?;
        let operator = Ident::new(&(name[..1].to_uppercase() + &name[1..]), flag.span());
        let left = quote_spanned!(flag.span()=> <#whole as ::std::clone::Clone>::clone(left));
        let right = right.as_ref().map_or(whole.to_token_stream(), ToTokens::to_token_stream);
        calls.extend(match name.as_str() {
            "neg" => quote_spanned!(flag.span()=> .method(#name, |left: &#whole| ::std::ops::Neg::neg(#left))),
            _ => quote_spanned!(flag.span()=> .method(#name, |left: &#whole, right: #right| ::std::ops::#operator::#flag(#left, right))),
        });
    }
    Ok(calls)
}

pub fn derive(input: &DeriveInput) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        let message = match input.generics.lifetimes().next() {
            Some(_) => "a host type is `'static`, so it cannot have a lifetime",
            None => "a host type cannot be generic: bind each instance as `External` with a `TypeBuilder`",
        };
        return Err(Error::new_spanned(&input.generics, message));
    }
    let known = [&["display", "eq", "ord", "attributes", "neg"][..], &BINARY].concat();
    let (whole, options) = (&input.ident, Options::of(&input.attrs, "a type", &known)?);
    let Parts { items, members, weighing, more, mut names } = match (&input.data, options.flag("attributes"))
    {
        (Data::Struct(data), _) => fields(whole, &data.fields)?,
        (Data::Enum(_), Some((flag, _))) => {
            return Err(Error::new(flag.span(), "only a struct can have `attributes`"));
        }
        (Data::Enum(data), None) => crate::enums::variants(whole, data)?,
        (Data::Union(data), _) => {
            return Err(Error::new(data.union_token.span, "a union cannot be a host type"));
        }
    };
    let abilities = abilities(&options, whole, &mut names)?;
    let (name, doc, names) = (options.name(whole), &options.doc, names.0);
    let probe = quote!((&__phi::Probe::<Self>(::std::marker::PhantomData)));
    Ok(quote! {
        #[allow(unused_imports, unused_variables, unreachable_patterns, deprecated, clippy::all)]
        const _: () = {
            use ::phiscript::__private as __phi;
            #items
            impl __phi::Host for #whole {
                const FIELDS: &'static [&'static str] = &[#(#names),*];
                fn members() -> __phi::TypeBuilder<Self> {
                    use __phi::{HasMethods as _, Lacks as _};
                    #probe.methods(__phi::TypeBuilder::<Self>::new(#name).doc(#doc) #members #abilities)
                }
                #[inline]
                fn cloner(_: &mut __phi::Vm) -> ::std::option::Option<fn(&Self) -> Self> {
                    use __phi::{HasClone as _, Lacks as _};
                    #probe.cloner()
                }
                #[inline]
                fn owner() -> ::std::option::Option<__phi::Owner<Self>> {
                    use __phi::{HasSend as _, Lacks as _};
                    #probe.owner()
                }
                #[inline]
                fn weigh_fields(&self, scale: &mut __phi::Scale) { #weighing }
                #more
            }
            __phi::host_type!([] #whole);
        };
    })
}
