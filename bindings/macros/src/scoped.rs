//! `#[derive(Host)]` on a struct that has a lifetime.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, GenericArgument, Result, Type};

use crate::fields::{Generated, Marker, Visible, by_offset};
use crate::options::{ADAPTERS, BINARY, Options, REFLECTED};
use crate::types::{arguments, bare, copied, elided, inside, last_segment, mapped, with_lifetime};

pub fn derive(input: &DeriveInput, options: &Options, whole: &Type, name: &str) -> Result<TokenStream> {
    let Data::Struct(data) = &input.data else {
        return Err(Error::new_spanned(&input.generics, "only a struct can be a host type with a lifetime"));
    };
    if let Some(second) = input.generics.lifetimes().nth(1) {
        return Err(Error::new_spanned(
            second,
            "a host type can have only one lifetime: use the same for all its references",
        ));
    }
    let by_value = ["eq", "ord", "attributes", "constructor", "size", "remote", "neg"];
    options.refuse(&[&by_value[..], &BINARY, &REFLECTED].concat(), "a type with a lifetime")?;
    let [fixed, any, at] = ["'static", "'__any", "'__at"].map(|lifetime| with_lifetime(whole, lifetime).0);
    let (loose, mut generated) = (elided(whole).0, Generated::default());
    let declared = input.generics.split_for_impl().1;
    let ident = &input.ident;
    let visible =
        Visible::among(&data.fields, &syn::parse_quote!(#ident #declared), false, &mut generated.names)?;
    for (index, field) in visible.iter().enumerate() {
        match with_lifetime(&field.ty, "'static") {
            (ty, true) => borrowed(&mut generated, [&fixed, &loose], field, &ty, index)?,
            (_, false) => {
                let (Marker { items, value, .. }, name, doc) =
                    (by_offset(&fixed, field, index), &field.name, &field.options.doc);
                generated.note(field);
                generated.items.extend(items);
                generated.members.extend(quote!(__members.field(#value, #name, #doc);));
                generated.weighing.extend(quote!(__phi::weigh_field(#value, whole, total);));
            }
        }
    }
    if let Some(flag) = options.flag("display") {
        generated.names.claim("to_string", flag.span())?;
        let function =
            quote_spanned!(flag.span()=> __phi::Function::of::<_, _, true>(|this: &#loose| this.to_string()));
        generated.members.extend(quote!(__members.member("to_string", __phi::Role::Method, #function);));
    }
    let (Generated { items, members, needs, weighing, names, .. }, doc) = (generated, &options.doc);
    let names = names.0;
    Ok(quote! {
        #items
        unsafe impl<'__any> __phi::Scoped for #any {
            type Static = #fixed;
            type At<'__at> = #at;
            const NAME: &'static str = #name;
            const DOC: &'static str = #doc;
            fn members(__members: &mut __phi::Members) {
                #members
                #needs
                __members.blocks(::std::any::TypeId::of::<#fixed>());
            }
            fn weigh(whole: &#fixed, total: &mut __phi::Weight) { #weighing }
        }
        __phi::scoped_type!('__any, #any, &[#(#names),*]);
    })
}

/// Whether it is spelt as a struct with a lifetime is.
fn is_scoped(ty: &Type) -> bool {
    let has_lifetime =
        |last| arguments(last).any(|argument| matches!(argument, GenericArgument::Lifetime(_)));
    last_segment(ty).is_some_and(|last| last.ident != "Cow" && has_lifetime(last))
}

/// The method of `Members` that adds a field as a place, its target, and whether scripts can write to that.
/// `None` for a field that can only be copied.
fn as_place(ty: &Type, is_optional: bool) -> Option<(&'static str, &Type, bool)> {
    let Type::Reference(reference) = bare(ty) else {
        return (is_scoped(ty) && !is_optional).then_some(("scoped", ty, true));
    };
    let (target, is_mutable) = (bare(&reference.elem), reference.mutability.is_some());
    let borrows = |ty: &Type| with_lifetime(ty, "'static").1;
    match target {
        _ if last_segment(target).is_some_and(|last| last.ident == "str" || last.ident == "Path") => None,
        Type::Slice(slice) => {
            (!is_optional && !borrows(&slice.elem)).then_some(("slice", &slice.elem, is_mutable))
        }
        _ if is_scoped(target) => Some(("scoped_reference", target, is_mutable)),
        _ => (!borrows(target)).then_some(("reference", target, is_mutable)),
    }
}

/// Adds a field whose type has the lifetime in it. `fixed` and `erased` have `'static` for that, and `loose` has `'_`.
fn borrowed(
    generated: &mut Generated,
    [fixed, loose]: [&Type; 2],
    field: &Visible,
    erased: &Type,
    index: usize,
) -> Result<()> {
    let (Visible { member, name, options, ty }, span) = (field, field.ty.span());
    let (doc, optional) = (&options.doc, inside(ty, "Option"));
    let Some((method, target, is_mutable)) = as_place(optional.unwrap_or(ty), optional.is_some()) else {
        options.refuse(&ADAPTERS, "a field that borrows")?;
        let mut gives = elided(ty).0;
        let copy = mapped(&mut gives, quote!(::std::clone::Clone::clone(&this.#member)), &mut copied)?;
        let getter = quote_spanned!(span=> |context: &mut __phi::Context<'_>, this: &#loose| __phi::Converted::new(context, #copy));
        let getter =
            quote_spanned!(span=> __phi::Function::of::<_, _, true>(#getter).doc(#doc).giving::<#gives, _>());
        generated.members.extend(quote!(__members.member(#name, __phi::Role::Field, #getter);));
        return Ok(());
    };
    options.refuse(&["serde", "as_string", "convert"], "a field that borrows")?;
    let (marker, guard, is_optional) = (format_ident!("__Field{index}"), field.guard(), optional.is_some());
    let inner = with_lifetime(target, "'static").0;
    let seen = if field.is_external() { quote!(__phi::External<#inner>) } else { quote!(#inner) };
    // The method trusts the field's layout, so the compiler has to agree with the spelling.
    let mutable = is_mutable.then(|| quote!(mut));
    let expected = match method {
        "scoped" => quote!(#erased),
        "slice" => quote!(&'static #mutable [#inner]),
        _ if is_optional => quote!(::std::option::Option<&'static #mutable #inner>),
        _ => quote!(&'static #mutable #inner),
    };
    generated.note(field);
    generated.items.extend(quote! {
        struct #marker;
        const _: fn(&#fixed) -> ::std::marker::PhantomData<#expected> = |whole| __phi::type_of(&whole.#member);
        unsafe impl __phi::Reference for #marker {
            type Whole = #fixed;
            type Target = #seen;
            const OFFSET: usize = ::std::mem::offset_of!(#fixed, #member);
            const GUARD: __phi::Guard = #guard;
            const IS_MUTABLE: bool = #is_mutable;
            const IS_OPTIONAL: bool = #is_optional;
        }
    });
    let call = format_ident!("{method}", span = span);
    generated.members.extend(quote_spanned!(span=> __members.#call(#marker, #name, #doc);));
    let targets = match method {
        "slice" => quote!(whole.#member.iter()),
        "scoped" => quote!([&whole.#member]),
        _ if is_optional => quote!(whole.#member.as_deref()),
        _ => quote!([&*whole.#member]),
    };
    let wrap = field.is_external().then(|| quote!(.map(__phi::External::from_ref)));
    generated.weighing.extend(match method.starts_with("scoped") {
        true => quote!(for target in #targets { total.inside(|total| <#inner as __phi::Scoped>::weigh(target, total)); }),
        false => quote_spanned!(span=> __phi::weigh_targets(::std::iter::IntoIterator::into_iter(#targets) #wrap, total);),
    });
    Ok(())
}
