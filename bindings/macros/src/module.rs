//! `#[module]`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Attribute, Error, Item, ItemMod, Result, Visibility, parse_quote};

use crate::native::{self, Native};
use crate::options::{ADAPTERS, Names, Options, conditions, doc, is_ours, listed};
use crate::types::last_segment;

/// Adds the function `module` to a `mod`, and to each `pub mod` in it.
pub fn bind(arguments: TokenStream, module: &mut ItemMod) -> Result<()> {
    let name = Options::of_macro(arguments, "`#[module]`", &[])?.name(&module.ident);
    bind_as(&name, module)
}

/// Takes out the options that the compiler does not know, whether or not [`bind`] has come to them.
pub fn strip_options(module: &mut ItemMod) {
    for item in module.content.iter_mut().flat_map(|(_, items)| items) {
        match item {
            Item::Fn(function) => native::strip_options(&mut function.attrs, Some(&mut function.sig)),
            Item::Const(syn::ItemConst { attrs, .. }) | Item::Use(syn::ItemUse { attrs, .. }) => {
                native::strip_options(attrs, None)
            }
            Item::Mod(inner) => {
                inner.attrs.retain(|attribute| !is_ours(attribute) && !is_module(attribute));
                strip_options(inner);
            }
            _ => {}
        }
    }
}

fn is_module(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "module")
}

fn derives_host(attributes: &[Attribute]) -> bool {
    let lists = attributes
        .iter()
        .filter(|it| it.path().is_ident("derive"))
        .filter_map(|it| it.meta.require_list().ok());
    let mut derived = lists.filter_map(|list| listed::<syn::Type>(&list.tokens).ok()).flatten();
    derived.any(|derive| last_segment(&derive).is_some_and(|last| last.ident == "Host"))
}

fn bind_as(name: &str, module: &mut ItemMod) -> Result<()> {
    let doc = doc(&module.attrs);
    let Some((_, items)) = &mut module.content else {
        return Err(Error::new(
            module.ident.span(),
            "`#[module]` cannot see into another file: write the module in braces",
        ));
    };
    let mut binder = Binder::default();
    items.iter_mut().try_for_each(|item| binder.item(item))?;
    let steps = binder.steps;
    items.push(parse_quote! {
        /// This module, as scripts see it.
        #[allow(unused, deprecated, clippy::all)]
        pub fn module() -> ::phiscript::Module {
            use ::phiscript::__private as __phi;
            use __phi::{HasSendIterator as _, Lacks as _};
            let __module = __phi::Module::new(#name).doc(#doc);
            #steps
            __module
        }
    });
    Ok(())
}

#[derive(Default)]
struct Binder {
    names: Names,
    /// Statements that add to `__module`.
    steps: TokenStream,
}

impl Binder {
    /// The name and the options of an item that scripts see.
    fn visible(
        &mut self,
        attributes: &[Attribute],
        visibility: &Visibility,
        ident: &Ident,
    ) -> Result<Option<(String, Options)>> {
        let options = Options::of(attributes, "an item of a module", &[&["skip"], &ADAPTERS[..4]].concat())?;
        let (name, is_public) = (options.name(ident), matches!(visibility, Visibility::Public(_)));
        if !is_public && options.asks_for_more() {
            return Err(Error::new(
                ident.span(),
                "scripts see only `pub` items, so this option would do nothing",
            ));
        }
        if !is_public || options.has("skip") {
            return Ok(None);
        }
        if conditions(attributes).is_empty() {
            self.names.claim(&name, ident.span())?;
        }
        Ok(Some((name, options)))
    }

    fn add(&mut self, attributes: &[Attribute], call: TokenStream) {
        let conditions = conditions(attributes);
        self.steps.extend(quote!(#conditions let __module = __module.#call;));
    }

    fn item(&mut self, item: &mut Item) -> Result<()> {
        match item {
            Item::Fn(syn::ItemFn { attrs, vis, sig, .. }) => {
                let Some((name, options)) = self.visible(attrs, vis, &sig.ident)? else { return Ok(()) };
                let (native, ident) = (Native::new(sig, &options, false)?, &sig.ident);
                let (needs, function) = (native.needs(), native.function(&quote!(self::#ident), &name)?);
                self.add(attrs, quote!(with_members(|__members| { #needs __members.member(#name, __phi::Role::Static, #function) })));
            }
            Item::Const(syn::ItemConst { attrs, vis, ident, ty, .. }) => {
                let Some((name, options)) = self.visible(attrs, vis, ident)? else { return Ok(()) };
                let (make, doc) = (native::constant(&quote!(self::#ident), ty, &options)?, &options.doc);
                let needs = options.argument("with").into_iter();
                self.add(attrs, quote!(with_members(|__members| { #(__members.needs::<#needs>();)* __members.constant(#name, #doc, #make) })));
            }
            Item::Struct(syn::ItemStruct { attrs, vis: Visibility::Public(_), ident, generics, .. })
            | Item::Enum(syn::ItemEnum { attrs, vis: Visibility::Public(_), ident, generics, .. })
                if derives_host(attrs) =>
            {
                let own = crate::host::options(attrs)?;
                let spelt = generics.split_for_impl().1;
                for instance in crate::instances::instances(&parse_quote!(#ident #spelt), generics, &own, "")
                    .unwrap_or_default()
                {
                    let ty = crate::types::elided(&instance.ty).0;
                    self.add(attrs, quote!(register::<#ty>()));
                }
            }
            Item::Use(syn::ItemUse { attrs, tree, .. })
                if Options::of(attrs, "a `use`", &["register"])?.has("register") =>
            {
                imported(tree).into_iter().for_each(|ident| self.add(attrs, quote!(register::<#ident>())));
            }
            Item::Mod(inner) if inner.content.is_some() => {
                let Some((name, _)) = self.visible(&inner.attrs, &inner.vis, &inner.ident)? else {
                    return Ok(());
                };
                bind_as(&name, inner)?;
                let ident = &inner.ident;
                self.add(&inner.attrs, quote!(module(self::#ident::module())));
            }
            _ => {}
        }
        Ok(())
    }
}

/// The names that a `use` brings in.
fn imported(tree: &syn::UseTree) -> Vec<&Ident> {
    match tree {
        syn::UseTree::Path(path) => imported(&path.tree),
        syn::UseTree::Name(name) => vec![&name.ident],
        syn::UseTree::Rename(renamed) => vec![&renamed.rename],
        syn::UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
        syn::UseTree::Glob(_) => Vec::new(),
    }
}
