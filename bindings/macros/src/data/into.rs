//! `#[derive(IntoPhi)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, parse_quote};

use super::model::{Field, Layout, Model, Shape, Way};

pub fn derive(model: &Model<'_>) -> TokenStream {
    let write = match &model.into {
        Some(into) => quote_spanned! {into.span()=>
            __writer.whole(<Self as ::std::convert::Into<#into>>::into(self))?;
            ::std::result::Result::Ok(__phi::Layout::Whole)
        },
        None => {
            let arms = model.shapes.iter().map(write_shape);
            quote!(match self { #(#arms)* })
        }
    };
    let (whole, description) = (&model.input.ident, model.description(quote!(gives), model.into.as_ref()));
    let generics = generics(model);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    quote! {
        impl #parameters __phi::IntoData for #whole #arguments #bounds {
            fn write(
                self,
                __writer: &mut __phi::Writer<'_>,
            ) -> ::std::result::Result<__phi::Layout, ::phiscript::Error> {
                #write
            }
            fn gives(__describer: &mut __phi::Describer<'_>) -> ::std::string::String {
                #description
            }
        }
        __phi::into_data!([#parameters] #whole #arguments, #bounds);
    }
}

fn generics(model: &Model<'_>) -> Generics {
    if let Some(into) = &model.into {
        let mut generics = model.input.generics.clone();
        if model.is_generic(into) {
            generics.make_where_clause().predicates.push(parse_quote!(#into: ::phiscript::IntoPhi));
        }
        return generics;
    }
    let mut generics = model.bounded(quote!(::phiscript::IntoPhi));
    for Field { ty, .. } in
        model.fields().filter(|field| field.way == Way::Serde && model.is_generic(&field.ty))
    {
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(::phiscript::Serde<#ty>: ::phiscript::IntoPhi));
    }
    generics
}

/// An arm of the `match`.
fn write_shape(shape: &Shape) -> TokenStream {
    let writes = shape.visible().map(|field| {
        let Field { variable, name, ty, .. } = field;
        let value = match field.way {
            Way::Serde => quote_spanned!(ty.span()=> ::phiscript::Serde(#variable)),
            Way::AsString => {
                let wrapper = field.wrapper();
                quote_spanned!(ty.span()=> __phi::carried(#wrapper, #variable))
            }
            _ => quote_spanned!(ty.span()=> ::std::convert::identity::<#ty>(#variable)),
        };
        match shape.layout {
            Layout::Object => quote!(__writer.field(#name, #value)?;),
            Layout::List => quote!(__writer.item(#value)?;),
            _ => quote!(__writer.whole(#value)?;),
        }
    });
    let layout = match shape.layout {
        Layout::Nothing => quote!(Nothing),
        Layout::Whole => quote!(Whole),
        Layout::List => quote!(List),
        Layout::Object => quote!(Object),
    };
    let (pattern, variant) =
        (shape.pattern(), shape.variant.as_ref().map(|name| quote!(__writer.variant(#name);)));
    quote!(#pattern => {
        #variant
        #(#writes)*
        ::std::result::Result::Ok(__phi::Layout::#layout)
    })
}
