//! The fields that scripts see, of a struct or of a variant.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Error, Fields, Member, Result, Visibility};

use crate::options::{Names, Options};

/// The last is only for the fields of a struct.
const FIELD_OPTIONS: [&str; 8] =
    ["readonly", "frozen", "skip", "external", "serde", "as_string", "convert", "key"];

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
    pub has_externals: bool,
}

/// The type that stands for one field.
pub struct Marker {
    /// Its definition.
    pub items: TokenStream,
    /// The generics of an `impl` for it, and its name there.
    pub generics: TokenStream,
    pub name: TokenStream,
    /// The field's type as the bindings see it, in that `impl`.
    pub ty: TokenStream,
    /// An expression of this type.
    pub value: TokenStream,
}

/// A field that scripts see.
pub struct Visible {
    pub member: Member,
    pub name: String,
    pub options: Options,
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
                if is_variant { &FIELD_OPTIONS[..7] } else { &FIELD_OPTIONS },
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
            visible.push(Visible { member, name, options, ty: ty.to_token_stream() });
        }
        Ok(visible)
    }

    pub fn adapter(&self) -> Option<&'static str> {
        ["external", "serde", "as_string", "convert"].into_iter().find(|option| self.options.has(option))
    }

    pub fn is_external(&self) -> bool {
        self.adapter().is_some()
    }

    /// The marker of an `external` field is generic over its wrapper, which has no name that the derive could write.
    pub fn marker(&self, name: &Ident) -> Marker {
        let ty = &self.ty;
        if !self.is_external() {
            let (items, generics) = (quote!(struct #name;), TokenStream::new());
            return Marker { items, generics, name: quote!(#name), ty: ty.clone(), value: quote!(#name) };
        }
        let wrapper = crate::external::wrapper(self.adapter().unwrap_or_default(), ty);
        Marker {
            items: quote! {
                struct #name<__Wrapper>(::std::marker::PhantomData<__Wrapper>);
                impl #name<()> {
                    #[inline(always)]
                    fn new() -> #name<impl __phi::Outer<Inner = #ty>> { #name(#wrapper) }
                }
            },
            generics: quote!(<__Wrapper: __phi::Outer<Inner = #ty>>),
            name: quote!(#name<__Wrapper>),
            ty: quote!(__Wrapper),
            value: quote!(#name::new()),
        }
    }

    /// What scripts may not do to it.
    pub fn guard(&self) -> TokenStream {
        match (self.options.has("frozen"), self.options.has("readonly")) {
            (true, _) => quote!(__phi::Guard::Frozen),
            (_, true) => quote!(__phi::Guard::ReadOnly),
            _ => quote!(__phi::Guard::None),
        }
    }

    /// `shared` and `mutable`, which are references to the field, as references to its [`Marker::ty`].
    pub fn views(&self, shared: TokenStream, mutable: TokenStream) -> (TokenStream, TokenStream) {
        match self.is_external() {
            true => (quote!(__phi::Outer::from_ref(#shared)), quote!(__phi::Outer::from_mut(#mutable))),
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

/// The `Makeup` of a struct or a variant that has `fields`.
pub fn makeup(variant: Option<&str>, fields: &Fields, visible: &[Visible]) -> TokenStream {
    let optional = |value: Option<TokenStream>| {
        value.map_or(quote!(::std::option::Option::None), |value| quote!(::std::option::Option::Some(#value)))
    };
    let names = visible.iter().map(|field| &field.name);
    let fields = optional((visible.len() == fields.len()).then(|| quote!(&[#(#names),*])));
    let variant = optional(variant.map(ToTokens::to_token_stream));
    quote!(__phi::Makeup { variant: #variant, fields: #fields })
}

pub fn of_struct(whole: &Ident, fields: &Fields) -> Result<Generated> {
    let mut generated = Generated { more: key(fields)?, ..Generated::default() };
    let visible = Visible::among(fields, whole, false, &mut generated.names)?;
    let makeup = makeup(None, fields, &visible);
    generated.more.extend(quote! {
        const MAKEUP: ::std::option::Option<fn(&Self) -> __phi::Makeup> = ::std::option::Option::Some(|_| #makeup);
    });
    for (index, field) in visible.iter().enumerate() {
        let Visible { member, name, options, .. } = field;
        let Marker { items, generics, name: marker, ty, value } =
            field.marker(&format_ident!("__Field{index}"));
        let (doc, guard) = (&options.doc, field.guard());
        generated.has_externals |= field.is_external();
        let (get, get_mut) = field.views(quote!(&whole.#member), quote!(&mut whole.#member));
        generated.items.extend(quote! {
            #items
            unsafe impl #generics __phi::Field for #marker {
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
        generated.members.extend(quote!(.field(#value, #name, #doc)));
        generated.weighing.extend(quote!(__phi::weigh_field(#value, self, total);));
    }
    Ok(generated)
}
