//! The fields that scripts see, of a struct or of a variant.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Error, Fields, Member, Result, Visibility};

use crate::options::{Names, Options};

/// The last is only for the fields of a struct.
const FIELD_OPTIONS: [&str; 5] = ["readonly", "frozen", "skip", "external", "key"];

/// What a struct's fields or an enum's variants add.
#[derive(Default)]
pub struct Generated {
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
            let options = Options::of(
                &field.attrs,
                "a field",
                if is_variant { &FIELD_OPTIONS[..4] } else { &FIELD_OPTIONS },
            )?;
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

    /// What scripts may not do to it.
    pub fn guard(&self) -> TokenStream {
        match (self.options.has("frozen"), self.options.has("readonly")) {
            (true, _) => quote!(__phi::Guard::Frozen),
            (_, true) => quote!(__phi::Guard::ReadOnly),
            _ => quote!(__phi::Guard::None),
        }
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

/// The items that make the `#[phi(key)]` fields, which need not be `pub`, a struct's key.
fn key(fields: &Fields) -> Result<TokenStream> {
    let mut hashed = Vec::new();
    for (field, member) in fields.iter().zip(fields.members()) {
        if Options::of(&field.attrs, "a field", &FIELD_OPTIONS)?.has("key") {
            hashed.push(quote::quote_spanned!(field.ty.span()=> &self.#member));
        }
    }
    let items = quote! {
        const IS_KEYED: bool = true;
        fn key_of(&self) -> u64 { __phi::key_hash(&(#(#hashed,)*)) }
    };
    Ok(if hashed.is_empty() { TokenStream::new() } else { items })
}

pub fn of_struct(whole: &Ident, fields: &Fields) -> Result<Generated> {
    let mut generated = Generated { more: key(fields)?, ..Generated::default() };
    for (index, field) in Visible::among(fields, whole, false, &mut generated.names)?.iter().enumerate() {
        let Visible { member, name, options, ty } = field;
        let (marker, doc, guard) = (format_ident!("__Field{index}"), &options.doc, field.guard());
        let (get, get_mut) = field.views(quote!(&whole.#member), quote!(&mut whole.#member));
        generated.items.extend(quote! {
            struct #marker;
            unsafe impl __phi::Field for #marker {
                type Whole = #whole;
                type Type = #ty;
                const GUARD: __phi::Guard = #guard;
                const OFFSET: usize = ::std::mem::offset_of!(#whole, #member);
                #[inline(always)]
                fn get(whole: &#whole) -> &#ty { #get }
                #[inline(always)]
                fn get_mut(whole: &mut #whole) -> &mut #ty { #get_mut }
            }
        });
        generated.members.extend(quote!(.field::<#marker>(#name, #doc)));
        generated.weighing.extend(quote!(<#marker as __phi::Field>::weigh(self, total);));
    }
    Ok(generated)
}
