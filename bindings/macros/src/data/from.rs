//! `#[derive(FromPhi)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Generics, Meta, Result, parse_quote};

use super::model::{Field, Layout, Model, Shape, Way};

pub fn derive(model: &Model<'_>) -> Result<TokenStream> {
    if let Some(lifetime) = model.input.generics.lifetimes().next() {
        let message =
            "a value that is made from a script's owns its data, so its type cannot have a lifetime";
        return Err(Error::new_spanned(lifetime, message));
    }
    let other = model.from.as_ref().or(model.try_from.as_ref());
    let read = match (&model.from, &model.try_from) {
        (Some(from), _) => quote_spanned! {from.span()=>
            let __whole = __reader.whole(::std::marker::PhantomData::<#from>)?;
            ::std::result::Result::Ok(__phi::Pending::new(move |__committer| {
                <Self as ::std::convert::From<#from>>::from(__whole.commit(__committer))
            }))
        },
        (_, Some(from)) => quote_spanned!(from.span()=> __reader.tried::<#from, Self>()),
        _ if model.is_enum() => read_enum(&model.shapes),
        _ => model.shapes.iter().map(read_shape).collect(),
    };
    let only_field = model.shapes.first().filter(|shape| !model.is_enum() && shape.layout == Layout::Whole);
    let only_field = only_field.and_then(|shape| shape.visible().find(|field| field.way == Way::Plain));
    let optional = other.or(only_field.map(|field| &field.ty)).map(
        |ty| quote_spanned!(ty.span()=> const OPTIONAL: bool = <#ty as ::phiscript::FromPhi>::OPTIONAL;),
    );
    let (whole, description) = (&model.input.ident, model.description(quote!(accepts), other));
    let (generics, holds) = (generics(model), holds(model));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    Ok(quote! {
        impl #parameters __phi::FromData for #whole #arguments #bounds {
            #optional
            fn read<'__r>(
                __reader: &mut __phi::Reader<'_, '__r>,
            ) -> ::std::result::Result<__phi::Pending<'__r, Self>, ::phiscript::Error> {
                #read
            }
            fn accepts(__describer: &mut __phi::Describer<'_>) -> ::std::string::String {
                #description
            }
        }
        __phi::from_data!([#parameters] #whole #arguments, #bounds);
        #holds
    })
}

fn owned(mut generics: Generics) -> Generics {
    let parameters: Vec<_> = generics.type_params().map(|parameter| parameter.ident.clone()).collect();
    for parameter in parameters {
        generics.make_where_clause().predicates.push(parse_quote!(#parameter: 'static));
    }
    generics
}

fn generics(model: &Model<'_>) -> Generics {
    if let Some(other) = model.from.as_ref().or(model.try_from.as_ref()) {
        let mut generics = owned(model.input.generics.clone());
        if model.is_generic(other) {
            let clone = model.try_from.as_ref().map(|_| quote!(+ ::std::clone::Clone));
            generics.make_where_clause().predicates.push(parse_quote!(#other: ::phiscript::FromPhi #clone));
        }
        return generics;
    }
    let mut generics = owned(model.bounded(quote!(::phiscript::FromPhi)));
    for Field { ty, way, needs_default_trait, .. } in
        model.fields().filter(|field| model.is_generic(&field.ty))
    {
        let bounds = &mut generics.make_where_clause().predicates;
        if *way == Way::Serde {
            bounds.push(parse_quote!(::phiscript::Serde<#ty>: ::phiscript::FromPhi));
        }
        if *needs_default_trait {
            bounds.push(parse_quote!(#ty: ::std::default::Default));
        }
    }
    generics
}

fn read_enum(variants: &[Shape]) -> TokenStream {
    let known = variants.iter().map(|Shape { variant, layout, .. }| {
        let holds_data = *layout != Layout::Nothing;
        quote!((#variant, #holds_data))
    });
    // A closure for each keeps the frame of a recursive enum with many variants small.
    let (indexes, arms) = (0..variants.len(), variants.iter().map(read_shape));
    quote! {
        match __reader.variant(&[#(#known),*])? {
            #(#indexes => (|| -> ::std::result::Result<__phi::Pending<'__r, Self>, ::phiscript::Error> { #arms })(),)*
            _ => ::std::unreachable!("the index is that of a variant"),
        }
    }
}

fn read_shape(shape: &Shape) -> TokenStream {
    let len = shape.visible().count();
    let check = match shape.layout {
        Layout::Nothing => quote!(__reader.expect_null()?;),
        Layout::Whole => TokenStream::new(),
        Layout::List => quote!(__reader.expect_list(#len)?;),
        Layout::Object => quote!(__reader.expect_object()?;),
    };
    let reads = shape.visible().enumerate().map(|(index, field)| {
        let (Field { variable, name, ty, .. }, carrier) = (field, field.carrier());
        let call = match shape.layout {
            Layout::Object if field.default.is_some() => {
                quote_spanned!(ty.span()=> field_if_any(#carrier, #name))
            }
            Layout::Object => quote_spanned!(ty.span()=> field(#carrier, #name)),
            Layout::List => quote_spanned!(ty.span()=> item(#carrier, #index, #len)),
            _ => quote_spanned!(ty.span()=> whole(#carrier)),
        };
        quote!(let #variable = __reader.#call?;)
    });
    let (path, members) = (&shape.path, shape.fields.iter().map(committed));
    quote! {
        #check
        #(#reads)*
        ::std::result::Result::Ok(__phi::Pending::new(move |__committer| #path { #(#members),* }))
    }
}

/// A field of the struct expression.
fn committed(Field { member, variable, way, default, .. }: &Field) -> TokenStream {
    let value = match way {
        Way::Skipped => return quote!(#member: #default()),
        Way::Plain => quote!(#variable.commit(__committer)),
        Way::Serde => quote!(#variable.commit(__committer).0),
        Way::AsString => quote!(__phi::Outer::into_inner(#variable.commit(__committer).0)),
    };
    match default {
        Some(default) => quote!(#member: #variable.map_or_else(#default, |#variable| #value)),
        None => quote!(#member: #value),
    }
}

/// The search for handles, which covers skipped fields too.
fn holds(model: &Model<'_>) -> TokenStream {
    // Rust allows no reference to a field of a packed struct.
    let is_packed = model.input.attrs.iter().any(|attribute| {
        matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("repr") && list.tokens.to_string().contains("packed"))
    });
    let probe = |Field { ty, .. }: &Field| quote!((&__phi::Probe::<#ty>(::std::marker::PhantomData)));
    let arms = model.shapes.iter().filter(|_| !is_packed).map(|shape| {
        let shown = shape.fields.iter().map(|field| {
            let (variable, probe) = (&field.variable, probe(field));
            match field.way {
                Way::Plain | Way::Skipped => quote!(#probe.show_handles(#variable, __search);),
                Way::Serde => quote!(#probe.weigh_serialized(#variable, __search);),
                Way::AsString => {
                    let wrapper = field.wrapper();
                    quote!(__phi::weigh_text(#wrapper, #variable, __search);)
                }
            }
        });
        let pattern = shape.pattern();
        quote!(#pattern => { #(#shown)* })
    });
    let (whole, probes) = (&model.input.ident, model.fields().map(probe));
    let generics = owned(model.bounded(quote!(__phi::Holds)));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    quote! {
        impl #parameters __phi::Holds for #whole #arguments #bounds {
            fn may_hold(__depth: usize) -> bool {
                use __phi::{HasHandles as _, Lacks as _};
                __phi::Search::may_hold_inside(__depth, |__depth| false #(|| #probes.may_hold(__depth))*)
            }
            fn show_handles(&self, __search: &mut __phi::Search<'_>) {
                use __phi::{HasHandles as _, HasSerialize as _, Lacks as _, LacksSerialize as _};
                __search.inside(|__search| match self { #(#arms)* _ => {} });
            }
        }
    }
}
