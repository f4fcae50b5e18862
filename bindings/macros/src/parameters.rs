//! How the parameters of a Rust function are filled.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, FnArg, Pat, PatType, Result, Signature, Type, TypeParamBound, WherePredicate, parse_quote};

use crate::options::{ADAPTERS, Options};
use crate::types::{bare, bound_named, elided, first_type, inside, last_segment, with_lifetime};

/// A parameter of the closure that stands for a function.
pub struct Parameter {
    /// The name that scripts use. It is empty for a pattern.
    pub name: String,
    pub variable: Ident,
    pub ty: Type,
    /// What the function is given for it.
    pub passed: TokenStream,
    pub is_context: bool,
    /// The remote derive that describes its type.
    pub needs: Option<TokenStream>,
}

pub fn refusal(at: &impl Spanned, what: &str) -> Error {
    Error::new(at.span(), format!("scripts cannot call {what}: change it, or mark it `#[phi(skip)]`"))
}

/// All of them, the receiver first. The arguments of a function that `is_lookup` are kept, for calling it again.
pub fn parameters(signature: &Signature, is_lookup: bool) -> Result<Vec<Parameter>> {
    let each = |(index, input): (usize, &FnArg)| {
        let (name, ty, options) = match input {
            FnArg::Receiver(receiver) => ("self".to_owned(), &*receiver.ty, Options::default()),
            FnArg::Typed(PatType { attrs, pat, ty, .. }) => {
                let name =
                    if let Pat::Ident(it) = &**pat { it.ident.unraw().to_string() } else { String::new() };
                let options = Options::of(attrs, "a parameter", &ADAPTERS[..4])?;
                (options.name_or(name), &**ty, options)
            }
        };
        let is_context = matches!(bare(ty), Type::Reference(to)
            if to.mutability.is_some() && last_segment(&to.elem).is_some_and(|last| last.ident == "Context"));
        let variable = format_ident!("__argument{index}");
        let (mut ty, mut passed) = (elided(&concrete(ty, signature)?).0, quote!(#variable));
        if let Some(adapter) = options.adapter() {
            (ty, passed) = adapted(&ty, passed, adapter);
        } else if let Some(borrow) = list_of_strs(&ty) {
            let items =
                quote!(#variable.iter().map(::std::string::String::as_str).collect::<::std::vec::Vec<_>>());
            (ty, passed) = (parse_quote!(::std::vec::Vec<::std::string::String>), quote!(#borrow #items));
        }
        if is_lookup && index > 0 {
            let copy;
            (ty, copy) = repeatable(&ty, &variable)?;
            passed = quote!({ let #variable = #copy; #passed });
        }
        if signature.asyncness.is_some() {
            (ty, passed) = kept(&ty, &variable, passed, options.adapter().is_some())?;
        }
        Ok(Parameter { name, variable, ty, passed, is_context, needs: options.argument("with").cloned() })
    };
    signature.inputs.iter().enumerate().map(each).collect()
}

/// The type that will do for one that is only known by its bounds.
fn concrete(ty: &Type, signature: &Signature) -> Result<Type> {
    if let Some(inner) = inside(ty, "Option").filter(|inner| !bounds_of(inner, signature).is_empty()) {
        let inner = concrete(inner, signature)?;
        return Ok(parse_quote!(::std::option::Option<#inner>));
    }
    let bounds = bounds_of(ty, signature);
    if bounds.is_empty() {
        return Ok(ty.clone());
    }
    let target = |names: &[&str]| bound_named(bounds.iter().copied(), names).and_then(first_type);
    if let Some(target) = target(&["Into", "TryInto"]) {
        let is_text =
            inside(target, "Cow").is_some_and(|it| last_segment(it).is_some_and(|last| last.ident == "str"));
        Ok(if is_text { parse_quote!(::std::string::String) } else { target.clone() })
    } else if let Some(target) = target(&["AsRef", "Borrow"]) {
        // An owned value also meets a `'static` bound, and can be kept by an async function.
        Ok(match (bare(target), last_segment(target).map(|last| last.ident.to_string()).as_deref()) {
            (_, Some("str" | "OsStr")) => parse_quote!(::std::string::String),
            (_, Some("Path")) => parse_quote!(::std::path::PathBuf),
            (Type::Slice(syn::TypeSlice { elem, .. }), _) => parse_quote!(::std::vec::Vec<#elem>),
            _ => parse_quote!(&#target),
        })
    } else if let Some(item) = target(&["IntoIterator"]) {
        let item = concrete(item, signature)?;
        Ok(parse_quote!(::std::vec::Vec<#item>))
    } else if bound_named(bounds.iter().copied(), &["ToString", "Display"]).is_some() {
        Ok(parse_quote!(::std::string::String))
    } else {
        Err(refusal(
            ty,
            "a function that is generic over anything but `Into`, `AsRef`, `Borrow`, `IntoIterator`, `ToString` or `Display`; for a function, take a `Callback`",
        ))
    }
}

/// The bounds of an `impl Trait`, or of one of the function's own type parameters.
fn bounds_of<'a>(ty: &'a Type, signature: &'a Signature) -> Vec<&'a TypeParamBound> {
    if let Type::ImplTrait(implicit) = bare(ty) {
        return implicit.bounds.iter().collect();
    }
    let is = |ty: &Type, ident: &Ident| matches!(bare(ty), Type::Path(path) if path.path.is_ident(ident));
    let Some(declared) = signature.generics.type_params().find(|it| is(ty, &it.ident)) else {
        return Vec::new();
    };
    let clauses = signature.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let later = clauses.filter_map(|predicate| match predicate {
        WherePredicate::Type(it) if is(&it.bounded_ty, &declared.ident) => Some(&it.bounds),
        _ => None,
    });
    declared.bounds.iter().chain(later.flatten()).collect()
}

/// The path of the wrapper that an adapter stands for.
pub fn wrapper(adapter: &str) -> TokenStream {
    match adapter {
        "serde" => quote!(::phiscript::Serde),
        "as_string" => quote!(::phiscript::AsString),
        _ => quote!(::phiscript::External),
    }
}

/// The wrapper of `ty`, and how to get a `ty` back from `value`.
fn adapted(ty: &Type, value: TokenStream, adapter: &str) -> (Type, TokenStream) {
    let wrapper = wrapper(adapter);
    if let Some(inner) = inside(ty, "Option") {
        let (inner, item) = adapted(inner, quote!(__item), adapter);
        return (parse_quote!(::std::option::Option<#inner>), quote!(#value.map(|__item| #item)));
    }
    if let Some(inner) = inside(ty, "Vec") {
        let (inner, item) = adapted(inner, quote!(__item), adapter);
        return (
            parse_quote!(::std::vec::Vec<#inner>),
            quote!(#value.into_iter().map(|__item| #item).collect::<::std::vec::Vec<_>>()),
        );
    }
    match bare(ty) {
        Type::Reference(syn::TypeReference { mutability, elem, .. })
            if adapter == "external" || mutability.is_some() =>
        {
            (parse_quote!(&#mutability #wrapper<#elem>), quote!(&#mutability #value.0))
        }
        Type::Reference(syn::TypeReference { elem, .. }) => {
            (parse_quote!(#wrapper<#elem>), quote!(&#value.0))
        }
        _ => (parse_quote!(#wrapper<#ty>), quote!(#value.0)),
    }
}

/// What an `async fn` takes in the place of `ty`, since a borrow from the engine cannot last while it waits.
fn kept(ty: &Type, variable: &Ident, passed: TokenStream, is_adapted: bool) -> Result<(Type, TokenStream)> {
    let optional = inside(ty, "Option");
    match bare(optional.unwrap_or(ty)) {
        Type::Reference(reference) if reference.mutability.is_some() => Err(refusal(
            reference,
            "an `async fn` that takes a `&mut`, since other scripts run while it waits; it can take `&self` or `self`",
        )),
        Type::Reference(syn::TypeReference { elem, .. }) => {
            let borrowed =
                if optional.is_some() { quote!(#variable.as_deref()) } else { quote!(&*#variable) };
            let passed = if is_adapted { quote!({ let #variable = #borrowed; #passed }) } else { borrowed };
            match optional {
                Some(_) => Ok((parse_quote!(::std::option::Option<__phi::Kept<#elem>>), passed)),
                None => Ok((parse_quote!(__phi::Kept<#elem>), passed)),
            }
        }
        _ => Ok((ty.clone(), passed)),
    }
}

/// For a `&[&str]` or a `Vec<&str>`: what to put before a `Vec` to get one.
pub fn list_of_strs(ty: &Type) -> Option<TokenStream> {
    let (item, borrow) = match bare(ty) {
        Type::Reference(to) if to.mutability.is_none() => match bare(&to.elem) {
            Type::Slice(slice) => (&*slice.elem, quote!(&)),
            _ => return None,
        },
        _ => (inside(ty, "Vec")?, quote!()),
    };
    let Type::Reference(text) = bare(item) else { return None };
    let is_static = text.lifetime.as_ref().is_some_and(|lifetime| lifetime.ident == "static");
    (!is_static && last_segment(&text.elem)?.ident == "str").then_some(borrow)
}

/// What a lookup keeps in the place of `ty`, and how to get a `ty` from that at each call.
fn repeatable(ty: &Type, variable: &Ident) -> Result<(Type, TokenStream)> {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_some() => {
            Err(refusal(reference, "a `lookup` that takes a `&mut` besides `self`"))
        }
        _ if is_state(ty) => Err(refusal(ty, "a `lookup` that takes a `State`")),
        Type::Reference(syn::TypeReference { elem, .. }) => Ok((
            parse_quote!(<#elem as ::std::borrow::ToOwned>::Owned),
            quote!(::std::borrow::Borrow::<#elem>::borrow(&#variable)),
        )),
        _ => Ok((ty.clone(), quote!(::std::clone::Clone::clone(&#variable)))),
    }
}

pub fn is_state(ty: &Type) -> bool {
    last_segment(ty).is_some_and(|last| last.ident == "State" && !last.arguments.is_none())
}

impl Parameter {
    /// Makes it one of an interface's async method, which keeps what a reference points at while it waits.
    pub fn make_lasting(&mut self) {
        let optional = inside(&self.ty, "Option");
        let Type::Reference(syn::TypeReference { mutability, elem, .. }) = bare(optional.unwrap_or(&self.ty))
        else {
            return;
        };
        let (variable, passed, writes) = (&self.variable, &self.passed, mutability.is_some());
        let (elem, get) =
            (with_lifetime(elem, "'static").0, if writes { quote!(get_mut) } else { quote!(get) });
        let lasting = quote!(__phi::Lasting<#elem, #writes>);
        // The promise of `get` holds: this goes into the native's future, and a trait's method works for any lifetime.
        let (ty, borrowed) = match optional {
            Some(_) => (
                parse_quote!(::std::option::Option<#lasting>),
                quote!(#variable.as_mut().map(|__item| unsafe { __item.#get() })),
            ),
            None => (parse_quote!(#lasting), quote!(unsafe { #variable.#get() })),
        };
        (self.ty, self.passed) = (ty, quote!({ let #variable = #borrowed; #passed }));
    }
}
