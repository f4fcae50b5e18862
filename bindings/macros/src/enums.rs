//! The variants of an enum that derives `Host`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{DataEnum, Result, Type, Variant};

use crate::fields::{Generated, Marker, Visible, makeup};
use crate::native::MOST_PARAMETERS;
use crate::options::{Names, Options};

pub fn variants(whole: &Type, data: &DataEnum) -> Result<Generated> {
    let (mut generated, mut variant_names) = (Generated::default(), Names::default());
    let (mut units, mut unit_names, mut makeups) = (Vec::new(), Vec::new(), Vec::new());
    for (index, variant) in data.variants.iter().enumerate() {
        let (ident, options) = (&variant.ident, Options::of(&variant.attrs, "a variant", &[])?);
        let name = options.name(ident);
        variant_names.claim(&name, ident.span())?;
        let fields = Visible::among(&variant.fields, whole, true, &mut Names(vec!["variant".into()]))?;
        let marker = |(number, field): (usize, &Visible)| {
            field.marker(&format_ident!("__Variant{index}Field{number}"))
        };
        let markers: Vec<_> = fields.iter().enumerate().map(marker).collect();
        for (field, marker) in fields.iter().zip(&markers) {
            payload(&mut generated, whole, ident, field, marker);
        }
        let makeup = makeup(Some(&name), &variant.fields, &fields);
        makeups.push(quote!(Self::#ident { .. } => #makeup,));
        if variant.fields.is_empty() {
            units.push(ident);
            unit_names.push(name);
        } else if fields.len() == variant.fields.len() && fields.len() <= MOST_PARAMETERS {
            generated.members.extend(constructor(variant, &name, &options.doc, &fields, &markers));
        }
    }
    let (all, all_names) = (data.variants.iter().map(|variant| &variant.ident), variant_names.0);
    let (is_constant, fields) = (units.len() == all_names.len(), &generated.members);
    generated.members = quote!(.getter("variant", |value: &Self| -> &'static str { match *value { #(Self::#all { .. } => #all_names,)* } }) #fields);
    generated.names.0.push("variant".into());
    generated.more = quote! {
        const UNIT_VARIANTS: &'static [&'static str] = &[#(#unit_names),*];
        const IS_CONSTANT: bool = #is_constant;
        const MAKEUP: ::std::option::Option<fn(&Self) -> __phi::Makeup> =
            ::std::option::Option::Some(|value| match *value { #(#makeups)* });
        fn unit_variant(&self) -> ::std::option::Option<&'static str> {
            match *self {
                #(Self::#units { .. } => ::std::option::Option::Some(#unit_names),)*
                _ => ::std::option::Option::None,
            }
        }
        fn from_unit_variant(name: &str) -> ::std::option::Option<Self> {
            match name {
                #(#unit_names => ::std::option::Option::Some(Self::#units {}),)*
                _ => ::std::option::Option::None,
            }
        }
    };
    Ok(generated)
}

fn payload(generated: &mut Generated, whole: &Type, variant: &Ident, field: &Visible, marker: &Marker) {
    let (Visible { member, name, .. }, Marker { items, generics, name: marker, ty, value }) = (field, marker);
    generated.note(field);
    let (guard, (get, get_mut)) = (field.guard(), field.views(quote!(field), quote!(field)));
    let pick = |view| {
        quote!(match whole {
            __Whole::#variant { #member: field, .. } => ::std::option::Option::Some(#view),
            _ => ::std::option::Option::None,
        })
    };
    let (get, get_mut) = (pick(get), pick(get_mut));
    generated.items.extend(quote! {
        #items
        impl #generics __phi::Payload for #marker {
            type Whole = #whole;
            type Type = #ty;
            const GUARD: __phi::Guard = #guard;
            fn get(whole: &#whole) -> ::std::option::Option<&#ty> { #get }
            fn get_mut(whole: &mut #whole) -> ::std::option::Option<&mut #ty> { #get_mut }
        }
    });
    generated.members.extend(quote!(.payload(#value, #name)));
    generated.weighing.extend(quote!(__phi::weigh_payload(#value, self, total);));
    generated.names.0.push(name.clone());
}

fn constructor(
    variant: &Variant,
    name: &str,
    doc: &str,
    fields: &[Visible],
    markers: &[Marker],
) -> TokenStream {
    let (ident, names) = (&variant.ident, fields.iter().map(|field| &field.name));
    let argument = |index: usize| format_ident!("argument{index}");
    let parameters = fields.iter().enumerate().map(|(index, field)| {
        let (argument, ty) = (argument(index), &field.ty);
        if field.is_external() { quote!(#argument) } else { quote!(#argument: __phi::AsField<#ty>) }
    });
    let members = fields.iter().zip(markers).enumerate().map(|(index, (field, Marker { value, .. }))| {
        let (argument, member) = (argument(index), &field.member);
        match field.is_external() {
            true => quote!(#member: __phi::unwrap_field(#value.0, #argument)),
            false => quote!(#member: #argument.0),
        }
    });
    let closure = quote!(|#(#parameters),*| __phi::AsField(Self::#ident { #(#members),* }));
    quote!(.function(#name, __phi::Function::new(#closure).parameters([#(#names),*]).doc(#doc)))
}
