//! Modules: functions, constants and types under one name.

use std::borrow::Cow;

use phiscript_runtime::{ClassKind, Member, Outcome, Role, Vm};

use super::HostType;
use super::members::{Introduce, Members};
use crate::{IntoFunction, IntoPhi, Raw};

/// Functions, constants and types under one name. Give it to an engine or a plugin with `set`.
///
/// The checker knows their types, and no script can change or extend it.
#[must_use]
pub struct Module {
    name: Cow<'static, str>,
    doc: Cow<'static, str>,
    members: Members,
    types: Vec<Introduce>,
    modules: Vec<Module>,
}

impl Module {
    /// An empty module. Messages call it `name`, and so does a module that it is put in.
    pub fn new(name: impl Into<Cow<'static, str>>) -> Module {
        Module {
            name: name.into(),
            doc: "".into(),
            members: Members::default(),
            types: Vec::new(),
            modules: Vec::new(),
        }
    }

    /// Describes it, in Markdown.
    pub fn doc(self, text: impl Into<Cow<'static, str>>) -> Module {
        Module { doc: text.into(), ..self }
    }

    /// Adds a function.
    pub fn function<M>(self, name: impl Into<Cow<'static, str>>, function: impl IntoFunction<M>) -> Module {
        self.with_members(|members| members.member(name, Role::Static, function.into_function()))
    }

    /// Adds a constant. Each read gives a new copy.
    pub fn constant(
        self,
        name: impl Into<Cow<'static, str>>,
        value: impl IntoPhi + Clone + Send + 'static,
    ) -> Module {
        self.with_members(|members| members.constant(name, "", move || value.clone()))
    }

    /// Adds a host type, under its name.
    pub fn register<T: HostType>(mut self) -> Module {
        self.types.push(T::introduce);
        self
    }

    /// Adds another module, under its name.
    pub fn module(mut self, module: Module) -> Module {
        self.modules.push(module);
        self
    }

    #[doc(hidden)]
    pub fn with_members(mut self, add: impl FnOnce(&mut Members)) -> Module {
        add(&mut self.members);
        self
    }
}

impl IntoPhi for Module {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        let class = vm.new_class(self.name, self.doc, ClassKind::Module, None)?;
        class.is_hosts_module.set(true);
        let fixed = |value: Raw| Member { role: Role::Static, value, setter: None };
        for introduce in self.types {
            let (name, inner) = vm.unlimited(introduce)?;
            vm.define(class, name, fixed(inner.into()))?;
        }
        for module in self.modules {
            let (name, inner) = (module.name.clone(), module.into_phi(vm)?);
            vm.define(class, &name, fixed(inner))?;
        }
        self.members.define(vm, class).map(|()| class.into())
    }
}

impl std::fmt::Debug for Module {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Module").field("name", &self.name).finish_non_exhaustive()
    }
}
