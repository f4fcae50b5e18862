//! `#[methods]`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{Error, FnArg, ImplItem, ImplItemConst, ImplItemFn, ItemImpl, Result, Signature, Type, Visibility};

use crate::host::scope;
use crate::instances::{Instance, instances};
use crate::native::{self, Native};
use crate::options::{ADAPTERS, Names, Options, conditions, is_operator};
use crate::types::{SpellSelf, elided, inside, with_lifetime};

pub fn strip_options(block: &mut ItemImpl) {
    for item in &mut block.items {
        match item {
            ImplItem::Fn(function) => native::strip_options(&mut function.attrs, Some(&mut function.sig)),
            ImplItem::Const(constant) => native::strip_options(&mut constant.attrs, None),
            _ => {}
        }
    }
}

pub fn bind(arguments: TokenStream, block: &ItemImpl) -> Result<TokenStream> {
    let options = Options::of_macro(arguments, "`#[methods]`", &["instances"])?;
    let all = instances(
        &block.self_ty,
        &block.generics,
        &options,
        "#[methods(instances(Stack<i64>, Stack<String>))]",
    )?;
    all.iter().map(|instance| bind_instance(block, instance)).collect()
}

fn bind_instance(block: &ItemImpl, Instance { ty, aliases, .. }: &Instance) -> Result<TokenStream> {
    let (loose, fixed) = (elided(ty).0, with_lifetime(ty, "'static").0);
    let mut binder =
        Binder { block, loose, fixed, names: Default::default(), statements: quote!(), checks: quote!() };
    for item in &block.items {
        match item {
            ImplItem::Fn(function) => binder.function(function)?,
            ImplItem::Const(constant) => binder.constant(constant)?,
            ImplItem::Macro(call) => {
                let message = "`#[methods]` cannot see what a macro expands to: move it to another block";
                return Err(Error::new_spanned(call, message));
            }
            _ => {}
        }
    }
    let Binder { fixed, statements, checks, .. } = binder;
    Ok(scope(quote! {
        #aliases
        #checks
        const _: &[&str] = <#fixed as __phi::HostType>::FIELDS;
        fn __add(__members: &mut __phi::Members) { #statements }
        __phi::enlist!(__phi::Block::new(::std::any::TypeId::of::<#fixed>, (::std::file!(), ::std::line!()), __add));
    }))
}

struct Binder<'a> {
    block: &'a ItemImpl,
    /// The type, with `'_` and with `'static` for its lifetime if it has one.
    loose: Type,
    fixed: Type,
    /// By [`Role::namespace`].
    names: [Names; 3],
    statements: TokenStream,
    checks: TokenStream,
}

impl Binder<'_> {
    fn spell_self(&self) -> SpellSelf<'_> {
        SpellSelf { whole: &self.loose, of_trait: self.block.trait_.as_ref().map(|(_, path, _)| path) }
    }

    fn path_of(&self, ident: &syn::Ident) -> TokenStream {
        let whole = &self.loose;
        match self.block.trait_.clone() {
            Some((_, mut path, _)) => {
                self.spell_self().visit_path_mut(&mut path);
                let path = elided(&syn::parse_quote!(#path)).0;
                quote!(<#whole as #path>::#ident)
            }
            None => quote!(<#whole>::#ident),
        }
    }

    /// Whether scripts see an item. All of a trait's are public.
    fn is_visible(&self, visibility: &Visibility, options: &Options, span: Span) -> Result<bool> {
        let is_public = self.block.trait_.is_some() || matches!(visibility, Visibility::Public(_));
        if !is_public && options.asks_for_more() {
            return Err(Error::new(
                span,
                "scripts see only `pub` functions, so this option would do nothing",
            ));
        }
        Ok(is_public && !options.has("skip"))
    }

    fn constant(&mut self, constant: &ImplItemConst) -> Result<()> {
        let options = Options::of(&constant.attrs, "a constant", &[&["skip"], &ADAPTERS[..4]].concat())?;
        if !self.is_visible(&constant.vis, &options, constant.ident.span())? {
            return Ok(());
        }
        let (name, doc, conditions) =
            (options.name(&constant.ident), &options.doc, conditions(&constant.attrs));
        let make = native::constant(&self.path_of(&constant.ident), &constant.ty, &options)?;
        let needs = options.argument("with").into_iter();
        // A constant of a type that scripts cannot have is left out, and is no error.
        self.statements.extend(quote!(#conditions {
            #(__members.needs::<#needs>();)*
            let make = #make;
            (&__phi::Probe::of_result(&make)).constant(__members, #name, #doc, make);
        }));
        Ok(())
    }

    fn function(&mut self, function: &ImplItemFn) -> Result<()> {
        let known = [&["skip", "get", "set", "method", "lookup"], &ADAPTERS[..4]].concat();
        let (options, span) = (Options::of(&function.attrs, "a method", &known)?, function.sig.ident.span());
        if !self.is_visible(&function.vis, &options, span)? {
            return Ok(());
        }
        let is_method =
            function.sig.receiver().is_some() || options.has("method") || has_own_handle(&function.sig);
        let mut signature = function.sig.clone();
        self.spell_self().visit_signature_mut(&mut signature);
        if is_method && signature.inputs.is_empty() {
            return Err(Error::new(span, "a method needs a first parameter, which is its receiver"));
        }
        let native = Native::new(&signature, &options, is_method)?;
        let ((name, role), conditions) =
            (name_and_role(&signature, &native, &options)?, conditions(&function.attrs));
        self.claim(&name, role, span, &conditions)?;
        let (needs, function) = (native.needs(), native.function(&self.path_of(&signature.ident), &name)?);
        let call = match role {
            Role::Static => quote!(member(#name, __phi::Role::Static, #function)),
            Role::Method => quote!(member(#name, __phi::Role::Method, #function)),
            Role::Getter => quote!(member(#name, __phi::Role::Getter, #function)),
            Role::Setter => quote!(assignable(#name, #function)),
        };
        self.statements.extend(quote!(#conditions { #needs __members.#call; }));
        Ok(())
    }

    /// Makes it an error if something else of the type has this name too.
    fn claim(&mut self, name: &str, role: Role, span: Span, conditions: &TokenStream) -> Result<()> {
        let whole = &self.fixed;
        if matches!(role, Role::Method | Role::Getter) {
            let message =
                format!("`{name}` is a field or an operator of this type too: rename or skip one of them");
            self.checks.extend(quote_spanned! {span=>
                #conditions
                const _: () = ::std::assert!(!__phi::is_among(#name, <#whole as __phi::HostType>::FIELDS), "{}", #message);
            });
        }
        // An operator is there once for each type on its right side.
        if matches!(role, Role::Method) && is_operator(name) {
            return Ok(());
        }
        // Functions under different conditions may have one name.
        if conditions.is_empty() {
            self.names[role.namespace()].claim(name, span)?;
        }
        // Only the compiler sees the other blocks. It refuses two constants of one name, and shows that name.
        let spelt = |c: char| {
            if c.is_ascii_alphanumeric() || c == '_' { c.to_string() } else { format!("_{:x}", u32::from(c)) }
        };
        let kind = ["function", "method", "setter"][role.namespace()];
        let constant = format_ident!(
            "rename_or_skip_one_{kind}_that_scripts_know_as_{}",
            name.chars().map(spelt).collect::<String>(),
            span = span
        );
        self.checks.extend(quote_spanned!(span=> #conditions impl #whole { const #constant: () = (); }));
        Ok(())
    }
}

/// Whether its first parameter is `this: Handle<…>`.
fn has_own_handle(signature: &Signature) -> bool {
    let Some(FnArg::Typed(first)) = signature.inputs.first() else { return false };
    let is_this = matches!(&*first.pat, syn::Pat::Ident(it) if it.ident == "this");
    is_this && inside(&first.ty, "Handle").is_some()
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

fn name_and_role(signature: &Signature, native: &Native<'_>, options: &Options) -> Result<(String, Role)> {
    let name = signature.ident.unraw().to_string();
    let refuse = |message| Err(Error::new(signature.ident.span(), message));
    match (options.has("get"), options.has("set"), native.is_method.then(|| native.count())) {
        (false, false, None) => Ok((options.name_or(name), Role::Static)),
        (false, false, Some(_)) => Ok((options.name_or(name), Role::Method)),
        _ if signature.asyncness.is_some() => {
            refuse("a getter or a setter cannot be `async`: make it a method")
        }
        (true, false, Some(0)) => Ok((options.name_or(name), Role::Getter)),
        (false, true, Some(1)) => {
            Ok((options.name_or(name.strip_prefix("set_").unwrap_or(&name)), Role::Setter))
        }
        (true, true, _) => refuse("a function cannot be both `get` and `set`"),
        (true, ..) => refuse("a getter takes only `self`"),
        (_, true, _) => refuse("a setter takes `self` and one value"),
    }
}
