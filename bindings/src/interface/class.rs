//! The host type of an interface.

use std::any::TypeId;

use phiscript_runtime::{Class, ClassKind, Outcome, Rec, Requirement, Role, Vm};

use super::derived::Expected;
use super::traits::{Declared, Interface, Method};
use crate::host::Members;
use crate::{FromPhi, Function, HostType};

/// Names a type as the checker does.
type Describe = fn(&mut Vm) -> String;

/// The methods of an interface and of its supertraits.
#[derive(Default)]
pub struct Methods {
    members: Members,
    all: Vec<(&'static Method, Function, Describe)>,
}

#[allow(missing_docs, reason = "only the macro uses it")]
impl Methods {
    /// `native` calls a Rust implementation, and a script's has to give an `R`.
    pub fn add<R: Expected>(&mut self, method: &'static Method, native: Function) {
        // Two supertraits may have one in common.
        if !self.all.iter().any(|(known, ..)| std::ptr::eq(*known, method)) {
            self.all.push((method, native, R::Value::accepts));
        }
    }

    pub fn needs<T: HostType>(&mut self) {
        self.members.needs::<T>();
    }
}

/// The class of an interface, which is made when it is first needed.
pub fn class_of<I: Interface + ?Sized>(vm: &mut Vm) -> Outcome<Rec<Class>> {
    fn of<I: Declared + ?Sized>(vm: &mut Vm) -> Outcome<Rec<Class>> {
        let key = TypeId::of::<I>();
        vm.host_class(key)
            .map_or_else(|| vm.unlimited(|vm| build(vm, key, [I::NAME, I::DOC], I::describe)), Ok)
    }
    of::<I::Plain>(vm)
}

#[cold]
fn build(
    vm: &mut Vm,
    key: TypeId,
    [name, doc]: [&'static str; 2],
    describe: fn(&mut Methods),
) -> Outcome<Rec<Class>> {
    let (class, mut methods) = (vm.new_class(name, doc, ClassKind::Host, Some(key))?, Methods::default());
    describe(&mut methods);
    let Methods { mut members, all } = methods;
    members.meet_needs(vm)?;
    let mut requirements = Vec::new();
    for (&Method { name, arguments, has_default, .. }, native, takes_back) in all {
        let docs = native.docs_giving(vm, takes_back);
        requirements.push(Requirement { name, arguments, is_optional: has_default, docs });
        members.member(name, Role::Method, native);
    }
    class.requirements.get_or_init(|| requirements);
    members.define(vm, class).map(|()| class)
}

pub(super) fn describe<I: Interface + ?Sized>(vm: &mut Vm) -> String {
    class_of::<I>(vm).map_or("Any", |_| I::Plain::NAME).into()
}
