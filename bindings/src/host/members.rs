//! The members of a type or a module.

use std::any::TypeId;
use std::borrow::Cow;

use phiscript_runtime::{Args, Class, Member, NativeCode, Outcome, Rec, Role, Vm, fail};

use super::fields::{self, Field, Guard};
use crate::{Function, IntoPhi, Slot, Stored, Value};

/// Makes sure that a class which a member needs has been made.
pub(super) type Introduce = fn(&mut Vm) -> Outcome<(&'static str, Rec<Class>)>;

/// Members that have not been given to an engine yet.
#[derive(Default)]
pub struct Members {
    pub(super) entries: Vec<Entry>,
    pub(super) needs: Vec<Introduce>,
}

pub(super) struct Entry {
    pub name: Cow<'static, str>,
    pub role: Role,
    /// More than one only for an operator.
    pub functions: Vec<Function>,
    pub setter: Option<Function>,
}

#[allow(missing_docs, reason = "only the macros and the builders use it")]
impl Members {
    pub fn member(&mut self, name: impl Into<Cow<'static, str>>, role: Role, function: Function) {
        let entry = self.entry(name.into(), role);
        entry.role = role;
        entry.functions.retain(|old| old.operand.is_some() && function.operand.is_some());
        entry.functions.push(function);
    }

    pub fn assignable(&mut self, name: &'static str, setter: Function) {
        self.entry(name.into(), Role::Getter).setter = Some(setter);
    }

    pub fn constant<T: IntoPhi>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        doc: &'static str,
        make: impl Fn() -> T + Send + 'static,
    ) {
        fn code<T: IntoPhi, F: Fn() -> T + Send + 'static>(make: F) -> NativeCode {
            NativeCode::of(make, |make: &F, vm: &mut Vm, _: &Args<'_>| make().into_phi(vm))
        }
        let mut getter = Function::with_code(code(make), |_| Vec::new(), T::gives).doc(doc);
        getter.code.conduct.gives_copies = T::HAS_PARTS;
        self.member(name, Role::Constant, getter);
    }

    pub fn field<F: Field>(&mut self, _: F, name: &'static str, doc: &'static str) {
        let write = (F::GUARD == Guard::None).then_some(fields::write::<F> as _);
        self.accessors::<F::Type>(name, doc, fields::read::<F>, write);
    }

    /// Adds a field of the type `T`.
    pub(super) fn accessors<T: Stored>(
        &mut self,
        name: &'static str,
        doc: &'static str,
        read: phiscript_runtime::NativeFn,
        write: Option<phiscript_runtime::NativeFn>,
    ) {
        self.member(name, Role::Field, Function::raw(read, |_| Vec::new(), T::describe).doc(doc));
        if let Some(write) = write {
            self.assignable(
                name,
                Function::raw(write, |vm| vec![Slot::required(T::accepted(vm))], <()>::gives),
            );
        }
    }

    /// Says that a member needs the class that `T` describes.
    pub fn needs<T: super::HostType>(&mut self) {
        self.needs.push(T::introduce);
    }

    /// Adds the `#[methods]` blocks of a type.
    pub fn blocks(&mut self, of: TypeId) {
        super::blocks::add_all(of, self);
    }

    fn entry(&mut self, name: Cow<'static, str>, role: Role) -> &mut Entry {
        let is_it = |entry: &Entry| entry.name == name && entry.role.is_static() == role.is_static();
        let index = self.entries.iter().position(is_it).unwrap_or_else(|| {
            self.entries.push(Entry { name, role, functions: Vec::new(), setter: None });
            self.entries.len() - 1
        });
        &mut self.entries[index]
    }

    pub(crate) fn meet_needs(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.needs.drain(..).try_for_each(|introduce| introduce(vm).map(drop))
    }

    pub(crate) fn define(mut self, vm: &mut Vm, class: Rec<Class>) -> Outcome<()> {
        self.meet_needs(vm)?;
        self.entries.into_iter().try_for_each(|entry| entry.define(vm, class))
    }
}

impl Entry {
    fn define(mut self, vm: &mut Vm, class: Rec<Class>) -> Outcome<()> {
        let write_only =
            |_: &mut Vm, args: &Args<'_>| fail!(Access, "`{}` can only be assigned", args.native.name);
        let name = self.name.clone();
        let native = if self.functions.len() > 1 {
            Function::choose_among(vm, &name, self.functions)?
        } else {
            let function = self.functions.pop();
            let function =
                function.unwrap_or_else(|| Function::raw(write_only, |_| Vec::new(), Value::gives));
            match self.role {
                Role::Field | Role::Getter | Role::Constant => function.into_getter(vm, name)?,
                Role::Method | Role::Static => function.into_native(vm, name)?,
            }
        };
        let setter = self.setter.map(|setter| setter.into_native(vm, self.name.clone())).transpose()?;
        vm.define(class, &self.name, Member { role: self.role, value: native.into(), setter })
    }
}
