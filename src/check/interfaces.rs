//! Describes the type of a Rust trait as an interface.

use std::collections::HashMap;

use phiscript_checker::api::{Api, Item, ItemKind, Type, TypeDef};
use phiscript_runtime::Requirement;

use super::describe::documented;

/// Makes the requirements the type's only methods, since an interface requires each that it lists.
pub(super) fn list_requirements(ty: &mut TypeDef, requirements: &[Requirement]) {
    ty.is_interface = true;
    ty.optional = requirements.iter().filter(|it| it.is_optional).map(|it| it.name.to_owned()).collect();
    let mut others = std::mem::take(&mut ty.members);
    others.retain(|other| requirements.iter().all(|it| it.name != other.name));
    for other in others.iter_mut().filter(|it| matches!(it.kind, ItemKind::Function(_))) {
        other.kind = ItemKind::Value { ty: Type::Function, writable: false };
    }
    ty.members = requirements.iter().map(|it| documented(it.name.to_owned(), &it.docs, false)).collect();
    ty.members.extend(others);
}

/// Leaves only what Rust passes in the parameters of interfaces' methods. A native's signature also lists what it
/// converts, as in `Point | Object`, and the checker allows for that by itself where a script makes the call.
pub(super) fn narrow_parameters(api: &mut Api) {
    let converted = api.types.iter().filter_map(|ty| Some((ty.name.clone(), converted_to(ty)?))).collect();
    for method in api.types.iter_mut().filter(|ty| ty.is_interface).flat_map(|ty| &mut ty.members) {
        if let ItemKind::Function(signature) = &mut method.kind {
            signature.parameters.iter_mut().for_each(|parameter| narrow(&mut parameter.ty, &converted));
        }
    }
}

/// What a script may give in the place of a host type: the constructor's arguments, or a variant's name.
fn converted_to(ty: &TypeDef) -> Option<Type> {
    let is_variant =
        |item: &Item| matches!(&item.kind, ItemKind::Value { ty: Type::Named(name), .. } if *name == ty.name);
    match ty.constructor {
        Some(_) => Some(Type::Object),
        None => ty.statics.iter().any(is_variant).then_some(Type::String),
    }
}

fn narrow(ty: &mut Type, converted: &HashMap<String, Type>) {
    match ty {
        Type::List(inner) | Type::Map(_, inner) => narrow(inner, converted),
        Type::Tuple(parts) => parts.iter_mut().for_each(|part| narrow(part, converted)),
        Type::Union(options) => {
            options.iter_mut().for_each(|option| narrow(option, converted));
            match &options[..] {
                [own @ Type::Map(..), Type::Object] => *ty = own.clone(),
                [own @ Type::Named(name), other] if converted.get(name) == Some(other) => *ty = own.clone(),
                _ => {}
            }
        }
        _ => {}
    }
}
