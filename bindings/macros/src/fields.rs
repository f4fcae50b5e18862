//! The fields that scripts see, of a struct or of a variant.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Error, Fields, Member, Result, Type, Visibility};

use crate::options::{Names, Options};
use crate::types::{SpellSelf, probe};

/// The last is only for the fields of a struct.
const FIELD_OPTIONS: [&str; 9] =
    ["readonly", "frozen", "skip", "external", "with", "serde", "as_string", "convert", "key"];

/// What a struct's fields or an enum's variants add.
#[derive(Default)]
pub struct Generated {
    /// A type for each field.
    pub items: TokenStream,
    /// Calls on the builder.
    pub members: TokenStream,
    /// Statements that tell `__members` which remote derives the fields need.
    pub needs: TokenStream,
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
    pub ty: Type,
}

impl Visible {
    /// Those of `fields`. All of a variant's are public.
    pub fn among(fields: &Fields, whole: &Type, is_variant: bool, names: &mut Names) -> Result<Vec<Visible>> {
        let mut visible = Vec::new();
        for (field, member) in fields.iter().zip(fields.members()) {
            let options = Options::of(
                &field.attrs,
                "a field",
                if is_variant { &FIELD_OPTIONS[..8] } else { &FIELD_OPTIONS },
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
            SpellSelf { whole, of_trait: None }.visit_type_mut(&mut ty);
            visible.push(Visible { member, name, options, ty });
        }
        Ok(visible)
    }

    /// Whether scripts see it through a wrapper.
    pub fn is_external(&self) -> bool {
        self.options.adapter().is_some()
    }

    /// The marker of an `external` field is generic over its wrapper, which has no name that the derive could write.
    pub fn marker(&self, name: &Ident) -> Marker {
        let ty = &self.ty.to_token_stream();
        if !self.is_external() {
            let (items, generics) = (quote!(struct #name;), TokenStream::new());
            return Marker { items, generics, name: quote!(#name), ty: ty.clone(), value: quote!(#name) };
        }
        let wrapper = crate::external::wrapper(self.options.adapter().unwrap_or_default(), ty);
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

impl Generated {
    /// Adds what any field that scripts see needs, once its marker has its trait.
    pub fn note(&mut self, field: &Visible) {
        self.has_externals |= field.is_external();
        let needed = field.options.argument("with");
        self.needs.extend(needed.map(|copy| quote!(__members.needs::<#copy>();)));
    }
}

/// The marker of a field that is reached by its offset, with its trait.
pub fn by_offset(whole: &Type, field: &Visible, index: usize) -> Marker {
    let mut marker = field.marker(&format_ident!("__Field{index}"));
    let (Marker { generics, name, ty, .. }, member, guard) = (&marker, &field.member, field.guard());
    let (get, get_mut) = field.views(quote!(&whole.#member), quote!(&mut whole.#member));
    let implementation = quote! {
        unsafe impl #generics __phi::Field for #name {
            type Whole = #whole;
            type Type = #ty;
            const GUARD: __phi::Guard = #guard;
            const OFFSET: usize = ::std::mem::offset_of!(#whole, #member);
            #[inline(always)]
            fn get<'__w>(whole: &'__w #whole) -> &'__w #ty { #get }
            #[inline(always)]
            fn get_mut<'__w>(whole: &'__w mut #whole) -> &'__w mut #ty { #get_mut }
        }
    };
    marker.items.extend(implementation);
    marker
}

/// The call that gives the struct `made` its constructor. `wrap` makes the host value from that.
pub fn constructor(
    fields: &Fields,
    visible: &[(Visible, Marker)],
    made: TokenStream,
    wrap: TokenStream,
) -> TokenStream {
    let type_of = |(field, marker): &(Visible, Marker)| match (field.is_external(), &marker.value, &field.ty)
    {
        (true, value, _) => quote!(#value.0),
        (false, _, ty) => quote!(::std::marker::PhantomData::<#ty>),
    };
    let values = visible.iter().map(|it| match (it.0.is_external(), type_of(it)) {
        (true, ty) => quote!(__parts.take_inner(#ty)),
        (false, ty) => quote!(__parts.take(#ty)),
    });
    let members = visible.iter().map(|(field, _)| &field.member);
    let value = match visible.len() == fields.len() {
        true => quote!(#made { #(#members: #values),* }),
        false => {
            quote!({ let mut value: #made = __phi::with_hidden_fields(); #(value.#members = #values;)* value })
        }
    };
    let (types, names) = (visible.iter().map(type_of), visible.iter().map(|(field, _)| &field.name));
    quote!(.constructor(__phi::Constructor::new(|__parts| #wrap(#value)) #(.field(#types, #names))*))
}

/// Lets a `&mut` that a method returns be found in the fields, also in those that scripts do not see.
fn seeking(fields: &Fields, visible: &[(Visible, Marker)], generated: &mut Generated) {
    let (mut contains, mut seeks) = (Vec::new(), Vec::new());
    for (declared, member) in fields.iter().zip(fields.members()) {
        let seen = visible.iter().map(|(field, _)| field).find(|field| field.member == member);
        // The place of such a field is read-only or is of a wrapper, and so will not do for a `&mut`.
        if seen.is_some_and(|field| {
            field.is_external() || field.options.has("readonly") || field.options.has("frozen")
        }) {
            continue;
        }
        let (probe, is_private) = (probe(&declared.ty), seen.is_none());
        contains.push(quote!(#probe.may_contain(survey)));
        seeks.push(quote!(#probe.seek(self, &self.#member, seeker, #is_private)));
        generated.weighing.extend(is_private.then(|| quote!(#probe.weigh_private(&self.#member, total);)));
    }
    generated.more.extend(quote! {
        #[inline]
        fn fields_may_contain(survey: &mut __phi::Survey) -> bool {
            false #(|| #contains)*
        }
        #[inline]
        fn seek_in_fields(&self, seeker: &mut __phi::Seeker<'_>) -> bool {
            unsafe { false #(|| #seeks)* }
        }
    });
}

pub fn of_struct(whole: &Type, fields: &Fields, options: &Options, is_packed: bool) -> Result<Generated> {
    let mut generated = Generated { more: key(fields)?, ..Generated::default() };
    let visible = Visible::among(fields, whole, false, &mut generated.names)?;
    let makeup = makeup(None, fields, &visible);
    generated.more.extend(quote! {
        const MAKEUP: ::std::option::Option<fn(&Self) -> __phi::Makeup> = ::std::option::Option::Some(|_| #makeup);
    });
    let markers: Vec<_> =
        visible.iter().enumerate().map(|(index, field)| by_offset(whole, field, index)).collect();
    let visible: Vec<_> = visible.into_iter().zip(markers).collect();
    for (field, Marker { items, value, .. }) in &visible {
        let (name, doc) = (&field.name, &field.options.doc);
        generated.note(field);
        generated.items.extend(items.clone());
        generated.members.extend(quote!(.field(#value, #name, #doc)));
        generated.weighing.extend(quote!(__phi::weigh_field(#value, self, total);));
    }
    if options.has("constructor") {
        generated.members.extend(constructor(fields, &visible, quote!(Self), quote!()));
        generated.more.extend(quote!(
            const HAS_CONSTRUCTOR: bool = true;
        ));
    }
    if !is_packed {
        seeking(fields, &visible, &mut generated);
    }
    Ok(generated)
}
