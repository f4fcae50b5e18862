//! `#[derive(Host)]` on a copy of another crate's declaration.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DeriveInput, Error, Result, Type, parse_quote};

use crate::fields::{Generated, Marker, Visible, constructor};
use crate::instances::Instance;
use crate::operators::abilities;
use crate::options::Options;
use crate::types::{last_segment, probe};

pub fn derive(
    input: &DeriveInput,
    options: &Options,
    instance: &Instance,
    target: &TokenStream,
) -> Result<TokenStream> {
    let Data::Struct(data) = &input.data else {
        let message = "only a struct can be `remote`: mark a field of another crate's enum `#[phi(serde)]` or `#[phi(as_string)]`";
        return Err(Error::new(input.ident.span(), message));
    };
    options.refuse(&["attributes"], "a remote type")?;
    let (target, copy): (Type, _) = (syn::parse2(target.clone())?, &instance.ty);
    let whole: Type = parse_quote!(__phi::External<#target>);
    let own_name = last_segment(&target).map_or(&input.ident, |last| &last.ident);
    let name = instance.name.clone().unwrap_or_else(|| options.name(own_name));
    let mut generated = Generated::default();
    let visible = Visible::among(&data.fields, &target, false, &mut generated.names)?;
    let markers: Vec<_> =
        visible.iter().enumerate().map(|(index, it)| it.marker(&format_ident!("__Field{index}"))).collect();
    let visible: Vec<_> = visible.into_iter().zip(markers).collect();
    for (number, (field, marker)) in visible.iter().enumerate() {
        part(&mut generated, &whole, number, field, marker);
    }
    if options.has("constructor") {
        generated.members.extend(constructor(
            &data.fields,
            &visible,
            quote!(__Target),
            quote!(__phi::External),
        ));
    }
    let Generated { items, members, needs, weighing, mut names, .. } = generated;
    let abilities = abilities(options, &whole, true, &mut names)?;
    let (doc, names, probe, size) =
        (&options.doc, names.0, probe(&whole), options.argument("size").into_iter());
    let declared = data.fields.members();
    Ok(quote! {
        type __Target = #target;
        #items
        impl __phi::Remote for #copy {
            type Target = #target;
            fn members() -> __phi::TypeBuilder<#whole> {
                // No value of the copy is ever made, and this keeps the compiler from calling its fields unused.
                let _ = |copy: &Self| { #(let _ = &copy.#declared;)* };
                __phi::TypeBuilder::<#whole>::new(#name).doc(#doc).cloned_by(#probe.cloner()) #members #abilities
                    .with_members(|__members| {
                        #needs
                        __members.blocks(::std::any::TypeId::of::<Self>());
                    })
            }
            fn weigh(whole: &#whole, total: &mut __phi::Weight) { #weighing }
            #(fn size(value: &#target) -> ::std::option::Option<usize> { ::std::option::Option::Some(#size(value)) })*
        }
        __phi::remote_type!(#copy, &[#(#names),*]);
    })
}

fn part(generated: &mut Generated, whole: &Type, number: usize, field: &Visible, marker: &Marker) {
    let (Visible { member, name, options, .. }, Marker { items, generics, name: marker, ty, value }) =
        (field, marker);
    let (guard, doc) = (field.guard(), &options.doc);
    let (get, get_mut) = field.views(quote!(&whole.0.#member), quote!(&mut whole.0.#member));
    generated.note(field);
    generated.items.extend(quote! {
        #items
        impl #generics __phi::Payload for #marker {
            type Whole = #whole;
            type Type = #ty;
            const GUARD: __phi::Guard = #guard;
            #[inline(always)]
            fn get(whole: &#whole) -> ::std::option::Option<&#ty> { ::std::option::Option::Some(#get) }
            #[inline(always)]
            fn get_mut(whole: &mut #whole) -> ::std::option::Option<&mut #ty> { ::std::option::Option::Some(#get_mut) }
        }
    });
    generated.members.extend(quote!(.part::<_, #number>(#value, #name, #doc)));
    generated.weighing.extend(quote!(__phi::weigh_payload(#value, whole, total);));
}
