//! Reads the API off a live machine.

use phiscript_checker::api::{Api, Item, ItemKind, Parameter, Signature, TYPE_ITSELF, Type, TypeDef};
use phiscript_runtime::{Builtin, Class, ClassKind, Docs, Outcome, Realm, Rec, Value, View, Vm};

use super::{Entries, Implemented, interfaces};

/// Bounds the description of nested modules, since a host may put a module into itself.
const MAX_MODULE_DEPTH: u32 = 8;

pub(super) fn api(vm: &mut Vm, realm: Rec<Realm>) -> Outcome<Api> {
    let mut api = Api { entries: vm.state::<Entries>().0.clone(), ..Api::default() };
    api.implemented.extend(vm.state::<Implemented>().0.iter().cloned());
    let mut classes = vm.host_classes();
    // A built-in type has values even if something else has taken its global.
    for builtin in Builtin::ALL {
        classes.push(vm.builtin_class(builtin)?);
    }
    let shadowing: Vec<String> = classes
        .iter()
        .filter(|&&class| shadows_built_in(class))
        .map(|class| class.name.to_string())
        .collect();
    for name in vm.global_names(realm) {
        // A library's function is described from its documentation. Reading the global would compile it, if
        // it is written in Phi.
        if let Some(docs) = vm.library_docs(&name).filter(|_| !Realm::shadows(realm, &name)) {
            api.globals.push(documented(name, &docs, false));
            continue;
        }
        let Some(value) = vm.global(realm, &name)? else { continue };
        match value.view() {
            // An API gives this global to the host's type of the same name, but that type is not registered.
            View::Class(class) if class.kind != ClassKind::Host && shadowing.contains(&name) => {
                api.globals.push(documented(name, &Docs::default(), false))
            }
            View::Class(class) if class.kind != ClassKind::Module && class.name == name => {
                classes.push(class)
            }
            View::Host(host) => {
                classes.push(host.class);
                api.globals.push(item(vm, name, value, 0)?);
            }
            _ => api.globals.push(item(vm, name, value, 0)?),
        }
    }
    // A host's collection is described as the list or map that it acts as.
    classes.retain(|class| !class.name.contains('<'));
    classes.sort_by_key(|&class| (class.name.clone(), shadows_built_in(class)));
    classes.dedup();
    for class in classes {
        let ty = type_of(vm, realm, class)?;
        match api
            .types
            .last_mut()
            .filter(|last| (&last.name, last.shadows_built_in) == (&ty.name, ty.shadows_built_in))
        {
            // A signature cannot tell apart two Rust types of one name, so they become one type that allows
            // any attribute.
            Some(twin) => {
                *twin = TypeDef {
                    name: ty.name,
                    shadows_built_in: ty.shadows_built_in,
                    dynamic: true,
                    is_interface: twin.is_interface || ty.is_interface,
                    ..TypeDef::default()
                }
            }
            None => api.types.push(ty),
        }
    }
    interfaces::narrow_parameters(&mut api);
    Ok(api)
}

fn shadows_built_in(class: Rec<Class>) -> bool {
    class.kind == ClassKind::Host && Builtin::ALL.iter().any(|builtin| builtin.name() == class.name)
}

fn type_of(vm: &mut Vm, realm: Rec<Realm>, class: Rec<Class>) -> Outcome<TypeDef> {
    let (name, doc) = (class.name.to_string(), class.doc.to_string());
    let mut ty = TypeDef { name, doc, dynamic: class.is_dynamic(), ..TypeDef::default() };
    ty.shadows_built_in = shadows_built_in(class);
    if class.kind == ClassKind::Builtin(Builtin::Map) {
        ty.constructor = "() -> Map<K, V>".parse().ok();
    }
    if let Some(constructor) = class.constructor() {
        ty.constructor = constructor.docs.signature.parse().ok();
    }
    ty.statics = statics(vm, class, 0)?;
    let extended = Realm::extended_names(realm, class);
    for (name, role, writable, docs) in vm.describe_members(class) {
        if !role.is_static() && !extended.contains(&name) {
            ty.members.push(documented(name, &docs, writable));
        }
    }
    // What earlier scripts have added with `extend` is there for the next script, with an unknown type.
    ty.members.extend(extended.into_iter().map(|name| documented(name, &Docs::default(), false)));
    if let Some(requirements) = class.requirements.get() {
        interfaces::list_requirements(&mut ty, requirements);
    }
    Ok(ty)
}

fn statics(vm: &mut Vm, class: Rec<Class>, depth: u32) -> Outcome<Vec<Item>> {
    let mut items = Vec::new();
    for (name, _, _, docs) in vm.describe_members(class).into_iter().filter(|member| member.1.is_static()) {
        items.push(if docs.signature.is_empty() {
            let key = vm.name(&name)?;
            let value = vm.get(class.into(), key)?;
            item(vm, name, value, depth + 1)?
        } else {
            documented(name, &docs, false)
        });
    }
    Ok(items)
}

/// Like [`item`], but says nothing of a module.
pub(super) fn shallow_item(vm: &mut Vm, name: String, value: Value) -> Outcome<Item> {
    item(vm, name, value, MAX_MODULE_DEPTH)
}

/// Describes a value by what it is now.
fn item(vm: &mut Vm, name: String, value: Value, depth: u32) -> Outcome<Item> {
    if let Some(native) = value.as_native() {
        return Ok(documented(name, &native.docs, false));
    }
    let any = || Box::new(Type::Any);
    let ty = match value.view() {
        View::Class(class) if class.kind == ClassKind::Module && depth < MAX_MODULE_DEPTH => {
            return Ok(Item {
                name,
                doc: class.doc.to_string(),
                kind: ItemKind::Module(statics(vm, class, depth)?),
            });
        }
        View::Bool(_) => Type::Bool,
        View::Int(_) => Type::Int,
        View::Float(_) => Type::Float,
        View::Str(_) => Type::String,
        View::Bytes(_) => Type::Bytes,
        View::Range(_) => Type::Range,
        View::List(_) => Type::List(any()),
        View::Map(_) => Type::Map(any(), any()),
        View::Host(host) if host.class.name.contains('<') => Type::Any,
        View::Host(host) => Type::Named(host.class.name.to_string()),
        View::Class(class) if class.kind == ClassKind::Host => {
            Type::Named(format!("{TYPE_ITSELF}{}", class.name))
        }
        View::Function => Type::Function,
        View::Object => Type::Object,
        // A global that is `null` now is a placeholder that the host will set later, so it may be anything.
        View::Null | View::Class(_) => Type::Any,
    };
    Ok(Item { name, doc: String::new(), kind: ItemKind::Value { ty, writable: false } })
}

/// A signature that cannot be read allows anything.
pub(super) fn documented(name: String, docs: &Docs, writable: bool) -> Item {
    let kind = if docs.signature.starts_with('(') {
        ItemKind::Function(docs.signature.parse().unwrap_or_else(|_| {
            let rest =
                Parameter { name: "arguments".to_owned(), ty: Type::Any, optional: false, variadic: true };
            Signature { parameters: vec![rest], result: Type::Any }
        }))
    } else {
        ItemKind::Value { ty: docs.signature.parse().unwrap_or(Type::Any), writable }
    };
    Item { name, doc: docs.text.to_string(), kind }
}
