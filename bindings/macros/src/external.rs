//! The wrapper through which scripts see a field that is marked `external`, `as_string`, `serde` or `convert`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

/// How many `Option`s, `Box`es and collections are seen through, one inside the other.
const MOST_LAYERS: usize = 8;

/// An expression whose type is `PhantomData` of the wrapper of `ty`. Which wrapper that is depends on the traits that
/// the type and its parts have, which only an expression can ask.
pub fn wrapper(option: &str, ty: &TokenStream) -> TokenStream {
    match option {
        "serde" => quote_spanned!(ty.span()=> __phi::coded::<#ty, __phi::BySerde>()),
        "convert" => quote_spanned!(ty.span()=> __phi::coded::<#ty, __phi::ByConversion>()),
        "as_string" => {
            through_layers(ty, quote!(::phiscript::AsString), |probe| quote!((&&#probe).text_leaf()))
        }
        _ => through_layers(ty, quote!(__phi::External), |probe| quote!((&#probe).leaf())),
    }
}

/// `leaf` gives the wrapper of a part that is not seen through. A field that has no layer gets `whole`, even if scripts
/// know its type.
fn through_layers(ty: &TokenStream, whole: TokenStream, leaf: fn(TokenStream) -> TokenStream) -> TokenStream {
    let (key, leaf) = (leaf(quote!(__key)), leaf(quote!(__probe)));
    let peel = |leaf: TokenStream, content: TokenStream| {
        quote!({
            let (__layer, __key, __content) = (&__probe).layer();
            __phi::around(__layer, #leaf, #key, { let __probe = __content; #content })
        })
    };
    let content = (1..MOST_LAYERS).fold(leaf.clone(), |content, _| peel(leaf.clone(), content));
    let whole = peel(quote!(::std::marker::PhantomData::<#whole<#ty>>), content);
    quote!({
        use __phi::{HasLayer as _, HasLeaf as _, HasText as _, IsKnown as _, LacksLayer as _, LacksText as _};
        let __probe = __phi::Probe::<#ty>(::std::marker::PhantomData);
        #whole
    })
}
