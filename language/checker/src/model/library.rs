//! The API, indexed for lookups.

use ahash::AHashMap;
use phiscript_syntax::Span;

use super::table::{ByAddress, CollectionId, Interner, Name, NativeId};
use super::value::Atom;
use crate::api::built_in::{BUILT_IN, REFLECTED};
use crate::api::{Api, Item, ItemKind, Signature, Type, TypeDef};

/// For each of `BUILT_IN`, the name under which inference knows a host's type that shadows it.
#[rustfmt::skip]
const SHADOWING: [&str; BUILT_IN.len()] = [
    r#""Bool""#, r#""Int""#, r#""Float""#, r#""String""#, r#""Bytes""#, r#""Range""#, r#""List""#,
    r#""Map""#, r#""Function""#, r#""Object""#, r#""Number""#, r#""Null""#,
];

/// The name that tells a host's type apart from every built-in one.
pub(crate) fn host_type_name(written: &str) -> &str {
    BUILT_IN.iter().position(|name| *name == written).map_or(written, |index| SHADOWING[index])
}

pub(crate) struct Library<'a> {
    pub api: &'a Api,
    pub natives: Interner<NativeId, Native<'a>>,
    /// Whether some type has one of `REFLECTED`.
    pub has_reflected_method: bool,
    globals: AHashMap<&'a str, &'a Item>,
    types: AHashMap<Name, &'a TypeDef>,
    /// Every item, by the address of the list that holds it and by its name.
    items: AHashMap<(*const Item, Name), &'a Item>,
    /// The names in `BUILT_IN`, in its order, which `types_of` relies on.
    built_in: [Name; BUILT_IN.len()],
    /// The host's types that have the name of a built-in one, by that name.
    shadowing: AHashMap<&'a str, Name>,
}

impl<'a> Library<'a> {
    pub fn new(api: &'a Api, names: &mut Interner<Name, &'a str>) -> Self {
        let mut items = AHashMap::new();
        let of_types = api.types.iter().flat_map(|ty| [&ty.members, &ty.statics]);
        let mut lists: Vec<&Vec<Item>> = of_types.chain([&api.globals]).collect();
        while let Some(list) = lists.pop() {
            for item in list {
                items.insert((list.as_ptr(), names.intern(&item.name)), item);
                if let ItemKind::Module(inner) = &item.kind {
                    lists.push(inner);
                }
            }
        }
        let (mut types, mut shadowing) = (AHashMap::new(), AHashMap::new());
        for ty in &api.types {
            let name = names.intern(if ty.shadows_built_in { host_type_name(&ty.name) } else { &ty.name });
            types.insert(name, ty);
            shadowing.extend(ty.shadows_built_in.then_some((&*ty.name, name)));
        }
        Library {
            api,
            natives: Interner::default(),
            has_reflected_method: api
                .types
                .iter()
                .flat_map(|ty| &ty.members)
                .any(|it| REFLECTED.contains(&&*it.name)),
            globals: api.globals.iter().map(|item| (&*item.name, item)).collect(),
            types,
            shadowing,
            items,
            built_in: BUILT_IN.map(|name| names.intern(name)),
        }
    }

    pub fn global(&self, name: &str) -> Option<&'a Item> {
        self.globals.get(name).copied()
    }

    pub fn global_names(&self) -> Vec<&'a str> {
        let types = self.api.types.iter().map(|ty| &*ty.name);
        self.api.globals.iter().map(|item| &*item.name).chain(types).collect()
    }

    pub fn type_named(&self, name: Name) -> Option<&'a TypeDef> {
        self.types.get(&name).copied()
    }

    pub fn interface(&self, name: Name) -> Option<&'a TypeDef> {
        self.type_named(name).filter(|ty| ty.is_interface)
    }

    /// The interface that is all that is known of a value. The value may be the host's, or a script's own.
    pub fn interface_of(&self, atom: Atom) -> Option<(Name, &'a TypeDef)> {
        let Atom::Host(name) = atom else { return None };
        Some((name, self.interface(name)?))
    }

    /// The host's type that has taken the global of a built-in one.
    pub fn shadowing(&self, built_in: &str) -> Option<Name> {
        self.shadowing.get(built_in).copied()
    }

    /// The host's type that a signature may mean by the bare name of a built-in one.
    pub fn namesake(&self, ty: &Type) -> Option<Atom> {
        self.shadowing(ty.bare_built_in()?).map(Atom::Host)
    }

    pub fn is_built_in(&self, ty: Name) -> bool {
        self.built_in.contains(&ty)
    }

    /// The type of a value, and the wider one that it belongs to.
    pub fn types_of(&self, atom: Atom) -> [Option<Name>; 2] {
        let [bool, int, float, string, bytes, range, list, map, function, object, number, null] =
            self.built_in;
        let own = match atom {
            Atom::Int(_) => return [Some(int), Some(number)],
            Atom::Float => return [Some(float), Some(number)],
            Atom::Bool(_) => bool,
            Atom::String(_) => string,
            Atom::Bytes => bytes,
            Atom::Range => range,
            Atom::List(_) => list,
            Atom::Map(_) => map,
            Atom::Function(_) | Atom::Native(_) => function,
            Atom::Object(_) | Atom::Sealed(_) => object,
            Atom::Null => null,
            Atom::Host(name) => name,
            _ => return [None, None],
        };
        [Some(own), None]
    }

    /// The lists of items in which a value's native attributes stand.
    pub fn item_lists(&self, of: Atom) -> [&'a [Item]; 2] {
        match of {
            Atom::Type(name) => [self.type_named(name).map_or(&[], |ty| &ty.statics), &[]],
            Atom::Module(id) => match self.natives[id] {
                Native::Item(ByAddress(Item { kind: ItemKind::Module(items), .. }), _) => [items, &[]],
                _ => [&[], &[]],
            },
            _ => self
                .types_of(of)
                .map(|ty| ty.and_then(|ty| self.type_named(ty)).map_or(&[][..], |ty| &ty.members)),
        }
    }

    pub fn member(&self, of: Atom, name: Name) -> Option<&'a Item> {
        self.item_lists(of).iter().find_map(|list| self.items.get(&(list.as_ptr(), name)).copied())
    }

    /// The native that calling a value runs.
    pub fn callee(&self, atom: Atom) -> Option<Native<'a>> {
        match atom {
            Atom::Native(id) => Some(self.natives[id]),
            Atom::Type(name) => self
                .type_named(name)
                .filter(|ty| ty.constructor.is_some())
                .map(|ty| Native::Constructor(ByAddress(ty))),
            _ => None,
        }
    }

    /// Whether the API lists all the attributes of a value.
    pub fn is_closed(&self, atom: Atom) -> bool {
        let ty = if let Atom::Type(name) = atom { Some(name) } else { self.types_of(atom)[0] };
        ty.and_then(|ty| self.type_named(ty)).is_none_or(|ty| !ty.dynamic)
            && self.interface_of(atom).is_none()
    }
}

/// A function or a module of the API.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Native<'a> {
    /// An item, with the value, type or module on which it was read.
    Item(ByAddress<'a, Item>, Option<Atom>),
    Constructor(ByAddress<'a, TypeDef>),
}

impl<'a> Native<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Native::Item(item, _) => &item.0.name,
            Native::Constructor(ty) => &ty.0.name,
        }
    }

    pub fn doc(self) -> &'a str {
        match self {
            Native::Item(item, _) => &item.0.doc,
            Native::Constructor(ty) => &ty.0.doc,
        }
    }

    pub fn signature(self) -> Option<&'a Signature> {
        match self {
            Native::Item(ByAddress(Item { kind: ItemKind::Function(signature), .. }), _) => Some(signature),
            Native::Item(..) => None,
            Native::Constructor(ty) => ty.0.constructor.as_ref(),
        }
    }

    pub fn holder(self) -> Option<Atom> {
        if let Native::Item(_, holder) = self { holder } else { None }
    }
}

/// Where the type variables of one use of a signature get their values: from the receiver, or from cells that
/// belong to the call at `span`.
#[derive(Clone, Copy)]
pub(crate) struct TypeVariables {
    pub span: Span,
    pub receiver: Option<Atom>,
    /// Whether the host holds the collections, so that they keep their declared types.
    pub hosted: bool,
    /// Whether the signature is that of a built-in type's method, and so names no host type.
    pub built_in: bool,
}

impl TypeVariables {
    /// The list or map whose elements a variable stands for.
    pub fn collection(self, letter: char) -> Option<CollectionId> {
        match (self.receiver?, letter) {
            (Atom::List(collection), 'T') | (Atom::Map(collection), 'V') => Some(collection),
            _ => None,
        }
    }
}
