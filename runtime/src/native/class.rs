//! Types and modules: the tables in which lookup ends for everything but a script's object.

use std::any::TypeId;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::builtin::OPERATORS;
use crate::heap::{GcCell, GcTable, Trace, Tracer};
use crate::object::ByAddress;
use crate::{
    Builtin, Definition, Docs, Dynamic, Gc, Host, Library, Module, Native, Outcome, Rec, Str, Value, View, Vm,
};

/// What a [`Class`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    /// A type of the language.
    Builtin(Builtin),
    /// A host's type.
    Host,
    /// Functions and constants under one name.
    Module,
}

/// How a type has a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Called on a value.
    Method,
    /// Runs at each read of a value's attribute, and is listed by `keys` and export.
    Field,
    /// Like a field, but not listed.
    Getter,
    /// An attribute of the type itself, such as `Player.new`.
    Static,
    /// An attribute of the type itself that is computed at each read, so that no script can change it for another.
    Constant,
}

impl Role {
    /// Whether it is the type's own attribute, and not that of its values.
    pub fn is_static(self) -> bool {
        matches!(self, Role::Static | Role::Constant)
    }
}

/// An attribute of a type or of its values.
#[derive(Clone, Copy)]
pub struct Member {
    /// How the type has it.
    pub role: Role,
    /// The function; or, for a static member, any value.
    pub value: Value,
    /// For a field or getter that can be assigned: a native that takes the new value.
    pub setter: Option<Rec<Native>>,
}

/// What a value of a derived type is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Makeup {
    /// For an enum: the name of its present variant.
    pub variant: Option<&'static str>,
    /// The names of its fields, if scripts see them all.
    pub fields: Option<&'static [&'static str]>,
}

/// Gives the [`Makeup`] of a host's value.
pub type MakeupOf = fn(&mut Vm, Rec<Host>) -> Outcome<Makeup>;

/// A method that a script has to offer, or may, in order to implement an interface.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// The name that scripts use.
    pub name: &'static str,
    /// How many Rust passes.
    pub arguments: usize,
    /// The trait has a default for it.
    pub is_optional: bool,
    /// What Rust passes and what it takes back, and the method's documentation.
    pub docs: Docs,
}

/// A type or a module.
pub struct Class {
    /// Its name.
    pub name: Cow<'static, str>,
    /// Markdown.
    pub doc: Cow<'static, str>,
    /// What it is.
    pub kind: ClassKind,
    /// By name and by whether they are static. A library's arrive here when they are first used.
    pub(crate) members: GcTable<IndexMap<(Gc<Str>, bool), Member, ByAddress>>,
    pub(crate) dynamic: RefCell<Option<Arc<dyn Dynamic>>>,
    /// For a host's collection: the built-in type whose methods it has besides its own.
    pub stands_for: Cell<Option<Builtin>>,
    /// What calling the type runs.
    pub(crate) constructor: GcCell<Option<Rec<Native>>>,
    /// It is a host's module, so a library's module of the same name adds nothing to it.
    pub is_hosts_module: Cell<bool>,
    /// It is a library's type, and not a host's of the same name.
    pub(crate) is_librarys_type: Cell<bool>,
    /// Only a derived type has one.
    pub makeup: Cell<Option<MakeupOf>>,
    /// Only the type of a Rust trait has these. Any object that meets them will do for one of its values.
    pub requirements: OnceCell<Vec<Requirement>>,
    /// For a host's type, once it has been asked: whether a value can have handles in it.
    pub(crate) may_hold_handles: OnceCell<bool>,
}

impl Class {
    pub(crate) fn describe(&self) -> String {
        format!("the {} {}", if self.kind == ClassKind::Module { "module" } else { "type" }, self.name)
    }

    /// What calling the type runs.
    pub fn constructor(&self) -> Option<Rec<Native>> {
        self.constructor.get()
    }

    /// Serves the attributes that are no members.
    pub fn set_dynamic(&self, dynamic: Arc<dyn Dynamic>) {
        self.dynamic.replace(Some(dynamic));
    }

    /// Whether its values may have attributes that are no members.
    pub fn is_dynamic(&self) -> bool {
        self.dynamic.borrow().is_some()
    }

    pub(crate) fn fields(&self) -> Vec<Gc<Str>> {
        let members = self.members.borrow();
        members.iter().filter(|(_, member)| member.role == Role::Field).map(|(key, _)| key.0).collect()
    }
}

pub(crate) struct Classes {
    pub(crate) libraries: Vec<&'static Library>,
    builtins: [Option<Rec<Class>>; Builtin::ALL.len()],
    hosts: BTreeMap<TypeId, Rec<Class>>,
    /// What [`Vm::helper`] has made, by the address of its script.
    pub(super) helpers: BTreeMap<usize, Value>,
}

impl Default for Classes {
    fn default() -> Classes {
        Classes {
            libraries: vec![&OPERATORS],
            builtins: Default::default(),
            hosts: BTreeMap::new(),
            helpers: BTreeMap::new(),
        }
    }
}

impl Classes {
    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.builtins.trace(tracer);
        self.hosts.values().for_each(|class| class.trace(tracer));
        self.helpers.values().for_each(|helper| helper.trace(tracer));
    }

    /// What the libraries define for `class`, each with its role there.
    fn definitions(&self, class: &Class) -> impl Iterator<Item = (&'static Definition, Role)> {
        self.libraries.iter().flat_map(move |library| {
            let types = library.types.iter();
            let of_type = types
                .filter(move |(owner, _)| matches!(class.kind, ClassKind::Builtin(own) if owner.covers(own)));
            let modules = library.modules.iter();
            let is_librarys = class.kind == ClassKind::Module && !class.is_hosts_module.get()
                || class.is_librarys_type.get();
            let of_module = modules.filter(move |module| is_librarys && module.name == class.name);
            let tables = of_type.map(|(_, table)| *table).chain(of_module.map(|module| module.members));
            tables.flatten().map(|definition| (definition, definition.role))
        })
    }

    pub(crate) fn member_names(&self, class: &Class, of_type: bool) -> Vec<String> {
        let defined = self.definitions(class).filter(|(_, role)| (*role == Role::Static) == of_type);
        let members = class.members.borrow();
        let added = members.keys().filter(|key| key.1 == of_type).map(|key| key.0.as_str());
        added.chain(defined.map(|(definition, _)| definition.name)).map(str::to_owned).collect()
    }
}

impl Vm {
    /// Makes a type or a module with no members of its own. With a `key`, the machine keeps it for good.
    pub fn new_class(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        doc: impl Into<Cow<'static, str>>,
        kind: ClassKind,
        key: Option<TypeId>,
    ) -> Outcome<Rec<Class>> {
        let (members, dynamic, stands_for, constructor, is_hosts_module, makeup, may_hold_handles) =
            Default::default();
        let class = self.new_record(
            Class {
                name: name.into(),
                doc: doc.into(),
                kind,
                members,
                dynamic,
                stands_for,
                constructor,
                is_hosts_module,
                is_librarys_type: Cell::new(false),
                makeup,
                requirements: OnceCell::new(),
                may_hold_handles,
            },
            0,
        )?;
        if let Some(old) = key.and_then(|key| self.classes.hosts.insert(key, class)) {
            self.heap.keep(old);
        }
        Ok(class)
    }

    /// Makes the global that the libraries' modules of this one's name stand for.
    pub(crate) fn new_library_class(&mut self, module: &'static Module) -> Outcome<Rec<Class>> {
        let mut modules = self.classes.libraries.iter().flat_map(|library| library.modules);
        let is_type = modules.any(|other| other.name == module.name && other.is_type());
        let kind = if is_type { ClassKind::Host } else { ClassKind::Module };
        let class = self.new_class(module.name, module.doc, kind, None)?;
        class.is_librarys_type.set(is_type);
        // Printing and export list only the fields that have been made.
        let fields: Vec<_> =
            self.classes.definitions(&class).filter(|(_, role)| *role == Role::Field).collect();
        for (field, _) in fields {
            let name = self.free_of_charge(|vm| vm.name(field.name))?;
            self.member(class, name, false)?;
        }
        Ok(class)
    }

    /// The type that was made with `key`.
    #[inline]
    pub fn host_class(&self, key: TypeId) -> Option<Rec<Class>> {
        self.classes.hosts.get(&key).copied()
    }

    /// Every type that was made with a key.
    pub fn host_classes(&self) -> Vec<Rec<Class>> {
        self.classes.hosts.values().copied().collect()
    }

    /// A built-in type.
    pub fn builtin_class(&mut self, builtin: Builtin) -> Outcome<Rec<Class>> {
        if let Some(class) = self.classes.builtins[builtin as usize] {
            return Ok(class);
        }
        let class = self.new_class(builtin.name(), "", ClassKind::Builtin(builtin), None)?;
        self.classes.builtins[builtin as usize] = Some(class);
        Ok(class)
    }

    /// Where the attributes of a value that is no script object are, and whether they are the static ones.
    pub(crate) fn class_of(&mut self, value: Value) -> Outcome<Option<(Rec<Class>, bool)>> {
        Ok(match (value.view(), Builtin::of(value)) {
            (View::Host(host), _) => Some((host.class, false)),
            (View::Class(class), _) => Some((class, true)),
            (_, Some(builtin)) => Some((self.builtin_class(builtin)?, false)),
            (_, None) => None,
        })
    }

    /// Lets scripts call a type.
    pub fn set_constructor(&mut self, class: Rec<Class>, constructor: Rec<Native>) {
        class.constructor.replace(&mut self.heap, Some(constructor));
    }

    /// Adds a member to a type, or replaces one.
    pub fn define(&mut self, class: Rec<Class>, name: &str, member: Member) -> Outcome<()> {
        let name = self.name(name)?;
        self.remember(class, name, member)?;
        self.code.forget_lookups();
        Ok(())
    }

    fn remember(&mut self, class: Rec<Class>, name: Gc<Str>, member: Member) -> Outcome<()> {
        self.charge_to(class, 2 * size_of::<Member>())?;
        class.members.edit(&mut self.heap, |members| members.insert((name, member.role.is_static()), member));
        Ok(())
    }

    pub(crate) fn member(
        &mut self,
        class: Rec<Class>,
        name: Gc<Str>,
        of_type: bool,
    ) -> Outcome<Option<Member>> {
        if let Some(member) = class.members.borrow().get(&(name, of_type)) {
            return Ok(Some(*member));
        }
        let fits = |(definition, role): &(&Definition, Role)| {
            definition.name == name.as_str() && (*role == Role::Static) == of_type
        };
        let Some((definition, role)) = self.classes.definitions(&class).find(fits) else { return Ok(None) };
        let member =
            Member { role, value: self.free_of_charge(|vm| vm.instantiate(definition))?, setter: None };
        self.remember(class, name, member)?;
        Ok(Some(member))
    }

    /// Describes every member of `class`, for the checker and the reference page: its name, its role,
    /// whether it can be assigned, and its signature and documentation.
    pub fn describe_members(&self, class: Rec<Class>) -> Vec<(String, Role, bool, Docs)> {
        let defined = self.classes.definitions(&class);
        let mut all: Vec<_> =
            defined.map(|(item, role)| (item.name.to_owned(), role, false, item.docs())).collect();
        let from_libraries = all.len();
        for ((name, _), member) in class.members.borrow().iter() {
            if !all[..from_libraries].iter().any(|known| known.0 == name.as_str() && known.1 == member.role) {
                let docs = member.value.as_native().map(|native| native.docs.clone()).unwrap_or_default();
                all.push((name.as_str().to_owned(), member.role, member.setter.is_some(), docs));
            }
        }
        all
    }
}
