//! `#[methods]`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, FnArg, GenericArgument, ImplItem, ImplItemFn, ItemImpl, Lifetime, Pat, PathArguments, Result,
    ReturnType, Signature, Type, Visibility, parse_quote,
};

use crate::options::{Names, Options};

/// The most that a native takes, besides the receiver and the context.
pub const MOST_PARAMETERS: usize = 8;

/// The compiler knows `#[phi]` only inside a derive.
pub fn strip_options(block: &mut ItemImpl) {
    for item in &mut block.items {
        if let ImplItem::Fn(function) = item {
            function.attrs.retain(|attribute| !attribute.path().is_ident("phi"));
        }
    }
}

pub fn bind(arguments: TokenStream, block: &ItemImpl) -> Result<TokenStream> {
    if !arguments.is_empty() {
        return Err(Error::new_spanned(arguments, "`#[methods]` takes no arguments"));
    }
    if let Some((_, path, _)) = &block.trait_ {
        return Err(Error::new_spanned(
            path,
            "`#[methods]` goes on the type's own `impl` block, not on a trait's",
        ));
    }
    if !block.generics.params.is_empty() {
        return Err(Error::new_spanned(&block.generics, "a host type cannot be generic"));
    }
    let (whole, mut names) = (&block.self_ty, <[Names; 3]>::default());
    let (mut statements, mut checks) = (TokenStream::new(), TokenStream::new());
    for item in &block.items {
        let function = match item {
            ImplItem::Fn(function) => function,
            ImplItem::Macro(call) => {
                return Err(Error::new_spanned(
                    call,
                    "`#[methods]` cannot see what a macro expands to: move it to another block",
                ));
            }
            _ => continue,
        };
        let options = Options::of(&function.attrs, "a method", &["skip", "get", "set"])?;
        let (is_public, span) = (matches!(function.vis, Visibility::Public(_)), function.sig.ident.span());
        if !is_public && options.asks_for_more() {
            return Err(Error::new(
                span,
                "scripts see only `pub` functions, so this option would do nothing",
            ));
        }
        if !is_public || options.has("skip") {
            continue;
        }
        let (name, role) = name_and_role(&function.sig, &options)?;
        let conditions: Vec<_> =
            function.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect();
        // Functions under different conditions may have one name.
        if conditions.is_empty() {
            names[role.namespace()].claim(&name, span)?;
        }
        if matches!(role, Role::Method | Role::Getter) {
            let message =
                format!("`{name}` is a field or an operator of this type too: rename or skip one of them");
            checks.extend(quote_spanned! {span=>
                #(#conditions)*
                const _: () = ::std::assert!(!__phi::is_among(#name, <#whole as __phi::Host>::FIELDS), "{}", #message);
            });
        }
        let native = native(function, &options.doc)?;
        let call = match role {
            Role::Static => quote!(member(#name, __phi::Role::Static, #native)),
            Role::Method => quote!(member(#name, __phi::Role::Method, #native)),
            Role::Getter => quote!(member(#name, __phi::Role::Getter, #native)),
            Role::Setter => quote!(assignable(#name, #native)),
        };
        statements.extend(quote!(#(#conditions)* let builder = builder.#call;));
    }
    Ok(quote! {
        #[allow(deprecated, clippy::all)]
        const _: () = {
            use ::phiscript::__private as __phi;
            #checks
            impl __phi::Methods for #whole {
                fn add_methods(builder: __phi::TypeBuilder<Self>) -> __phi::TypeBuilder<Self> {
                    #statements
                    builder
                }
            }
        };
    })
}

#[derive(Clone, Copy)]
enum Role {
    Static,
    Method,
    Getter,
    Setter,
}

impl Role {
    fn namespace(self) -> usize {
        match self {
            Role::Static => 0,
            Role::Method | Role::Getter => 1,
            Role::Setter => 2,
        }
    }
}

fn name_and_role(signature: &Signature, options: &Options) -> Result<(String, Role)> {
    let name = signature.ident.unraw().to_string();
    let count = signature.receiver().map(|_| parameters(signature).1.len());
    let refuse = |message| Err(Error::new(signature.ident.span(), message));
    match (options.has("get"), options.has("set"), count) {
        (false, false, None) => Ok((options.name_or(name), Role::Static)),
        (false, false, Some(_)) => Ok((options.name_or(name), Role::Method)),
        (true, false, Some(0)) => Ok((options.name_or(name), Role::Getter)),
        (false, true, Some(1)) => {
            Ok((options.name_or(name.strip_prefix("set_").unwrap_or(&name)), Role::Setter))
        }
        (true, true, _) => refuse("a function cannot be both `get` and `set`"),
        (true, ..) => refuse("a getter takes only `self`"),
        (_, true, _) => refuse("a setter takes `self` and one value"),
    }
}

/// Whether it takes a context, and the names and types of the parameters that scripts fill.
fn parameters(signature: &Signature) -> (bool, Vec<(String, Type)>) {
    let mut parameters = Vec::new();
    for input in &signature.inputs {
        let FnArg::Typed(typed) = input else { continue };
        let name = if let Pat::Ident(pattern) = &*typed.pat {
            pattern.ident.unraw().to_string()
        } else {
            String::new()
        };
        parameters.push((name, elided(&typed.ty).0));
    }
    let is_context = |ty: &Type| matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "Context"));
    let has_context = matches!(parameters.first(), Some((_, Type::Reference(to))) if to.mutability.is_some() && is_context(&to.elem));
    (has_context, parameters.split_off(usize::from(has_context)))
}

/// An expression that makes the `Function`.
fn native(function: &ImplItemFn, doc: &str) -> Result<TokenStream> {
    let (signature, ident) = (&function.sig, &function.sig.ident);
    let (has_context, parameters) = parameters(signature);
    check(signature, &parameters)?;
    let (names, types): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
    let arguments: Vec<_> = (0..types.len()).map(|index| format_ident!("__argument{index}")).collect();
    let receiver = signature.receiver().map(|receiver| elided(&receiver.ty).0);
    let (this, is_method) = (receiver.as_ref().map(|_| quote!(__this,)), receiver.is_some());
    let (receiver, context) = (receiver.iter(), has_context.then(|| quote!(__context,)));
    let inputs = quote!(#(__this: #receiver,)* #(#arguments: #types),*);
    let call = quote!(Self::#ident(#this #context #(#arguments),*));
    let with_context = quote!(__context: &mut __phi::Context<'_>, #inputs);
    let (closure, gives) = match &signature.output {
        // The result is converted before the borrows end.
        ReturnType::Type(_, output) if elided(output).1 => {
            let mut output = elided(output).0;
            let copy = copied(&mut output, quote!(__result))?;
            let convert = quote_spanned!(output.span()=> __phi::Converted::new(__context, #copy));
            let closure = quote!(|#with_context| { let __result = #call; #convert });
            (closure, Some(quote!(.giving::<#output>())))
        }
        _ if has_context => (quote!(|#with_context| #call), None),
        _ => (quote!(|#inputs| #call), None),
    };
    let closure: TokenStream = closure.into_iter().map(|token| respan(token, ident.span())).collect();
    Ok(quote_spanned! {ident.span()=>
        __phi::Function::of::<_, _, #is_method>(#closure)
            .parameters([#(#names),*])
            .doc(#doc)
            #gives
    })
}

/// Makes errors about a closure point at the function that it stands for.
fn respan(mut token: proc_macro2::TokenTree, span: Span) -> proc_macro2::TokenTree {
    token.set_span(token.span().located_at(span));
    token
}

fn check(signature: &Signature, parameters: &[(String, Type)]) -> Result<()> {
    let refuse = |span, why| {
        Err(Error::new(span, format!("scripts cannot call {why}: change it, or mark it `#[phi(skip)]`")))
    };
    let generic = signature
        .generics
        .type_params()
        .map(Spanned::span)
        .chain(signature.generics.const_params().map(Spanned::span));
    let implicit =
        parameters.iter().filter(|(_, ty)| matches!(ty, Type::ImplTrait(_))).map(|(_, ty)| ty.span());
    match (signature.asyncness, signature.unsafety, generic.chain(implicit).next()) {
        (Some(token), ..) => refuse(token.span, "an `async` method"),
        (_, Some(token), _) => refuse(token.span, "an `unsafe` function"),
        (.., Some(span)) => refuse(span, "a generic function"),
        _ if parameters.len() > MOST_PARAMETERS => {
            refuse(signature.ident.span(), "a function of more than 8 parameters")
        }
        _ => Ok(()),
    }
}

/// `ty` with its lifetimes left to inference, and whether it borrows.
fn elided(ty: &Type) -> (Type, bool) {
    struct Elide(bool);

    impl VisitMut for Elide {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if lifetime.ident != "static" {
                (*lifetime, self.0) = (Lifetime::new("'_", lifetime.span()), true);
            }
        }

        fn visit_type_mut(&mut self, ty: &mut Type) {
            self.0 |= matches!(ty, Type::Reference(_));
            // A function type, as in `Callback<fn(&str)>`, binds its own lifetimes.
            if !matches!(ty, Type::BareFn(_)) {
                visit_mut::visit_type_mut(self, ty);
            }
        }
    }

    let (mut ty, mut elide) = (ty.clone(), Elide(false));
    elide.visit_type_mut(&mut ty);
    (ty, elide.0)
}

/// Wraps the references in `value`, and in its type `ty`, so that they are copied.
fn copied(ty: &mut Type, value: TokenStream) -> Result<TokenStream> {
    match ty {
        Type::Reference(reference) if reference.mutability.is_some() => {
            let message =
                "scripts cannot keep a `&mut`: make the field `pub`, or mark the method `#[phi(skip)]`";
            Err(Error::new_spanned(reference, message))
        }
        Type::Reference(reference) => {
            let target = &reference.elem;
            *ty = parse_quote!(__phi::Copied<'_, #target>);
            Ok(quote!(__phi::Copied(#value)))
        }
        Type::Path(path) => {
            let Some(last) = path.path.segments.last_mut() else { return Ok(value) };
            let is_vec = last.ident == "Vec";
            let PathArguments::AngleBracketed(generics) = &mut last.arguments else { return Ok(value) };
            match generics.args.first_mut() {
                Some(GenericArgument::Type(inner)) if is_vec => {
                    let item = copied(inner, quote!(item))?;
                    Ok(quote!(#value.into_iter().map(|item| #item).collect::<::std::vec::Vec<_>>()))
                }
                Some(GenericArgument::Type(inner)) if last.ident == "Option" || last.ident == "Result" => {
                    let item = copied(inner, quote!(item))?;
                    Ok(quote!(#value.map(|item| #item)))
                }
                _ => Ok(value),
            }
        }
        _ => Ok(value),
    }
}
