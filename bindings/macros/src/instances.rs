//! The types that a generic declaration is bound for: `instances(Stack<i64>, Stack<String> as Words)`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Error, GenericArgument, GenericParam, Generics, Ident, Result, Token, Type};

use crate::options::{Options, listed};
use crate::types::{arguments, last_segment};

/// One type that the macros write code for.
pub struct Instance {
    pub ty: Type,
    /// What scripts call it, if the declaration is generic.
    pub name: Option<String>,
    /// Items that give the generic parameters their meaning in this instance.
    pub aliases: TokenStream,
}

impl Parse for Instance {
    fn parse(input: ParseStream<'_>) -> Result<Instance> {
        let ty: Type = input.parse()?;
        let name = match input.parse::<Option<Token![as]>>()? {
            Some(_) => input.parse::<Ident>()?.to_string(),
            None => joined(&ty),
        };
        Ok(Instance { ty, name: Some(name), aliases: TokenStream::new() })
    }
}

/// The words of a type without their paths, each with a capital: `Stack<i64>` is `StackI64`.
fn joined(ty: &Type) -> String {
    let text = ty.to_token_stream().to_string().replace(" :: ", "::");
    let paths = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    let mut name = String::new();
    for mut word in paths.filter_map(|path| path.rsplit(':').next()).map(str::chars) {
        name.extend(word.next().into_iter().flat_map(char::to_uppercase).chain(word));
    }
    name
}

/// The instances of `pattern`, which is the type as its declaration or `impl` spells it. `how` is an example of
/// listing them.
pub fn instances(pattern: &Type, generics: &Generics, options: &Options, how: &str) -> Result<Vec<Instance>> {
    let is_generic = generics.type_params().next().is_some() || generics.const_params().next().is_some();
    let Some((flag, list)) = options.all("instances").next() else {
        if is_generic {
            let message = format!(
                "scripts can use a generic type only in the instances that are listed, as in `{how}`"
            );
            return Err(Error::new_spanned(generics, message));
        }
        return Ok(vec![Instance { ty: pattern.clone(), name: None, aliases: TokenStream::new() }]);
    };
    if !is_generic {
        return Err(Error::new(flag.span(), "only what is generic has `instances`"));
    }
    let with_aliases = |instance: Instance| {
        let aliases = generics.params.iter().map(|parameter| alias(parameter, pattern, &instance.ty));
        Ok(Instance { aliases: aliases.collect::<Result<_>>()?, ..instance })
    };
    listed(list)?.into_iter().map(with_aliases).collect()
}

fn alias(parameter: &GenericParam, pattern: &Type, instance: &Type) -> Result<TokenStream> {
    let (ident, default) = match parameter {
        GenericParam::Lifetime(_) => return Ok(TokenStream::new()),
        GenericParam::Type(it) => (&it.ident, it.default.as_ref().map(ToTokens::to_token_stream)),
        GenericParam::Const(it) => (&it.ident, it.default.as_ref().map(ToTokens::to_token_stream)),
    };
    let spelt = |ty| {
        let all = last_segment(ty).into_iter().flat_map(arguments);
        all.filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
            .map(ToTokens::to_token_stream)
    };
    let given = spelt(pattern).zip(spelt(instance)).find(|(own, _)| *ident == own.to_string());
    let Some(meaning) = given.map(|(_, meaning)| meaning).or(default) else {
        return Err(Error::new_spanned(instance, format!("this instance does not say what `{ident}` is")));
    };
    Ok(match parameter {
        GenericParam::Const(syn::ConstParam { ty, .. }) => quote!(const #ident: #ty = #meaning;),
        _ => quote!(type #ident = #meaning;),
    })
}
