//! One method of an interface, and the native that calls a Rust implementation of it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Block, Error, FnArg, Pat, Result, ReturnType, Signature, TraitItemFn, Type, WherePredicate, parse_quote,
};

use crate::native::Native;
use crate::options::{ADAPTERS, Options, conditions};
use crate::parameters::wrapper;
use crate::types::{bare, bound_named, elided, first_type, inside, is_layer, last_segment, mapped};

pub struct Method {
    pub index: usize,
    pub name: String,
    pub signature: Signature,
    pub default: Option<Block>,
    pub options: Options,
    pub conditions: TokenStream,
    pub is_mutable: bool,
    /// It is `async`, or returns a boxed future.
    pub waits: bool,
    /// Its result, after any wait.
    pub output: Type,
    /// The type that a script gives for that.
    pub received: Type,
    /// Makes the one of the other, which is `__result`.
    pub unwrapped: TokenStream,
    keeps_text: bool,
}

impl Method {
    /// `None` if scripts do not see it.
    pub fn of(function: &TraitItemFn, index: usize) -> Result<Option<Method>> {
        let known = [&["skip", "fallback"], &ADAPTERS[..4]].concat();
        let (options, signature) = (Options::of(&function.attrs, "a method", &known)?, function.sig.clone());
        let refuse = |message: &str| Err(Error::new(signature.ident.span(), message));
        if options.has("skip") || is_only_for_sized(&signature) {
            return match function.default {
                Some(_) => Ok(None),
                None => refuse("scripts do not see this method, so it needs a default body"),
            };
        }
        let is_mutable = match signature.receiver().map(|receiver| bare(&receiver.ty)) {
            Some(Type::Reference(reference)) => reference.mutability.is_some(),
            _ => return refuse("an interface's method takes `&self` or `&mut self`"),
        };
        let declared = match &signature.output {
            ReturnType::Type(_, ty) => (**ty).clone(),
            ReturnType::Default => parse_quote!(()),
        };
        if matches!(bare(&declared), Type::ImplTrait(_)) {
            return refuse(
                "a `dyn` type can have no method that returns `impl Trait`: write `async fn`, or return a `Box`",
            );
        }
        let awaited = output_of_future(&declared).filter(|_| signature.asyncness.is_none());
        let (waits, output) =
            (signature.asyncness.is_some() || awaited.is_some(), awaited.unwrap_or(&declared).clone());
        let (mut received, mut keeps_text) = (elided(&output).0, false);
        let unwrapped = mapped(&mut received, quote!(__result), &mut |ty, value| {
            keeps_text |= matches!(ty, Type::Reference(_));
            receive(ty, value, options.adapter())
        })?;
        Ok(Some(Method {
            index,
            name: options.name(&signature.ident),
            default: function.default.clone(),
            conditions: conditions(&function.attrs),
            signature,
            options,
            is_mutable,
            waits,
            output,
            received,
            unwrapped,
            keeps_text,
        }))
    }

    /// Its parameters but the receiver. Each has a name, which is its own if it has one.
    pub fn parameters(&self) -> impl Iterator<Item = (Ident, &syn::PatType)> {
        self.signature.inputs.iter().enumerate().filter_map(|(index, input)| match input {
            FnArg::Receiver(_) => None,
            FnArg::Typed(typed) => match &*typed.pat {
                Pat::Ident(it) => Some((it.ident.clone(), typed)),
                _ => Some((format_ident!("__argument{index}"), typed)),
            },
        })
    }

    /// Its signature for an `impl`, with those names and no options.
    pub fn plain_signature(&self) -> Signature {
        let (mut signature, receiver) = (self.signature.clone(), self.signature.receiver());
        let parameters = self.parameters().map(|(name, syn::PatType { ty, .. })| quote!(#name: #ty));
        signature.inputs = parse_quote!(#receiver, #(#parameters),*);
        signature
    }

    pub fn entry(&self) -> TokenStream {
        let Method { name, keeps_text, .. } = self;
        let (arguments, has_default) = (self.parameters().count(), self.default.is_some());
        quote!(__phi::Method { name: #name, arguments: #arguments, has_default: #has_default, keeps_text: #keeps_text })
    }

    /// The statement that adds its native, for the trait at `owner`.
    pub fn native(&self, owner: &TokenStream) -> Result<TokenStream> {
        let Method { index, conditions, output, received, .. } = self;
        let signature =
            Signature { asyncness: None, output: parse_quote!(-> #output), ..self.signature.clone() };
        let native =
            Native::new(&signature, &self.options, true)?.of_interface(self.is_mutable, self.waits)?;
        let ident = &signature.ident;
        let (needs, function) = (native.needs(), native.function(&quote!(#owner::#ident), &self.name)?);
        let add = quote_spanned!(output.span()=> __members.add::<#received>(&__METHODS[#index], #function););
        Ok(quote!(#conditions { #needs #add }))
    }
}

fn is_only_for_sized(signature: &Signature) -> bool {
    signature.generics.where_clause.iter().flat_map(|clause| &clause.predicates).any(|predicate| {
        matches!(predicate, WherePredicate::Type(it)
            if last_segment(&it.bounded_ty).is_some_and(|last| last.ident == "Self")
                && bound_named(&it.bounds, &["Sized"]).is_some())
    })
}

/// The `T` of a `Pin<Box<dyn Future<Output = T>>>` or a `BoxFuture<T>`.
fn output_of_future(ty: &Type) -> Option<&Type> {
    match inside(ty, "Pin").and_then(|pinned| inside(pinned, "Box")).map(bare) {
        Some(Type::TraitObject(it)) => bound_named(&it.bounds, &["Future"]).and_then(first_type),
        _ => inside(ty, "BoxFuture"),
    }
}

/// A `leaf` for [`mapped`]: changes `ty` to what a script gives for it, and says how to get back from that.
fn receive(ty: &mut Type, value: &TokenStream, adapter: Option<&str>) -> Result<Option<TokenStream>> {
    match (&*ty, adapter.filter(|_| !is_layer(ty)).map(wrapper)) {
        (Type::Reference(to), _) => {
            let is_text = last_segment(&to.elem).is_some_and(|last| last.ident == "str");
            if !is_text
                || to.mutability.is_some()
                || to.lifetime.as_ref().is_some_and(|it| it.ident == "static")
            {
                let message = "the only reference that a script can give is a `&str` which borrows from `self`: return an owned value";
                return Err(Error::new_spanned(ty, message));
            }
            *ty = parse_quote!(::std::string::String);
            Ok(Some(quote!(__link.keep(#value))))
        }
        (_, Some(wrapper)) => {
            *ty = parse_quote!(#wrapper<#ty>);
            Ok(Some(quote!(#value.0)))
        }
        _ => Ok(None),
    }
}
