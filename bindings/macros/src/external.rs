//! The wrapper through which scripts see a `#[phi(external)]` field.

use proc_macro2::TokenStream;
use quote::quote;

/// How many `Option`s, `Box`es and collections are seen through, one inside the other.
const MOST_LAYERS: usize = 8;

/// An expression whose type is `PhantomData` of the wrapper of `ty`. Which wrapper that is depends on the traits that
/// the type and its parts have, which only an expression can ask.
pub fn wrapper(_option: &str, ty: &TokenStream) -> TokenStream {
    let peel = |leaf: TokenStream, content: TokenStream| {
        quote!({
            let (__layer, __key, __content) = (&__probe).layer();
            __phi::around(__layer, #leaf, (&__key).leaf(), { let __probe = __content; #content })
        })
    };
    let leaf = quote!((&__probe).leaf());
    let content = (1..MOST_LAYERS).fold(leaf.clone(), |content, _| peel(leaf.clone(), content));
    // A field that has no layer is an `External`, even if scripts know its type.
    let whole = peel(quote!(::std::marker::PhantomData::<__phi::External<#ty>>), content);
    quote!({
        use __phi::{HasLayer as _, HasLeaf as _, LacksLayer as _};
        let __probe = __phi::Probe::<#ty>(::std::marker::PhantomData);
        #whole
    })
}
