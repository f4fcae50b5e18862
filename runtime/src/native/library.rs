//! Libraries: tables that are built once per process. An engine makes a function when a script first
//! names it, so a library costs a new engine nothing.

use std::sync::{Arc, OnceLock};

use phiscript_syntax::Source;

use crate::{Builtin, Docs, NativeFn, Outcome, Program, Role, Value, Vm};

/// Globals, modules and members of the built-in types.
#[derive(Clone, Copy)]
pub struct Library {
    /// Functions that are always in scope.
    pub globals: &'static [Definition],
    /// Modules of one name, in this library or in others, are one module.
    pub modules: &'static [Module],
    /// Members of the built-in types.
    pub types: &'static [(Builtin, &'static [Definition])],
}

/// A global with functions and constants, such as `math`. If it has methods too, it is a type, such as `Regex`,
/// whose values are host values: see [`Vm::library_type`].
pub struct Module {
    /// Its name.
    pub name: &'static str,
    /// Markdown.
    pub doc: &'static str,
    /// What it holds.
    pub members: &'static [Definition],
}

/// One function or constant of a library.
pub struct Definition {
    /// Its name.
    pub name: &'static str,
    /// See [`Docs::signature`].
    pub signature: &'static str,
    /// Markdown.
    pub doc: &'static str,
    /// How a type has it.
    pub role: Role,
    /// What it is.
    pub body: Body,
}

/// What a [`Definition`] is.
pub enum Body {
    /// Rust code.
    Native(NativeFn),
    /// Phi code, which can call back and be paused.
    Script(&'static Script),
    /// A number.
    Float(f64),
    /// An integer.
    Int(i64),
}

/// A library function written in Phi as a method, such as `fn map(f) = [f(x) for x in self]`. It sees the
/// libraries' globals and nothing of the host's. Errors in it are reported at its caller.
pub struct Script {
    text: &'static str,
    program: OnceLock<Arc<Program>>,
}

impl Script {
    /// It is compiled when a script first uses it.
    pub const fn new(text: &'static str) -> Script {
        Script { text, program: OnceLock::new() }
    }

    fn program(&self) -> Outcome<Arc<Program>> {
        if let Some(program) = self.program.get() {
            return Ok(program.clone());
        }
        let source = Source::new("<library>", format!("{{ {}\n}}", self.text));
        let program = crate::compile(source, false, usize::MAX)?;
        Ok(self.program.get_or_init(|| program).clone())
    }
}

impl Module {
    /// Whether it has members for values, which make it a type.
    pub fn is_type(&self) -> bool {
        self.members.iter().any(|member| !member.role.is_static())
    }
}

impl Definition {
    pub(crate) fn docs(&self) -> Docs {
        Docs { signature: self.signature.into(), text: self.doc.into() }
    }
}

impl Vm {
    /// Adds a library. Names that scripts have used already keep their meaning.
    pub fn install(&mut self, library: &'static Library) {
        if !self.classes.libraries.iter().any(|known| std::ptr::eq(*known, library)) {
            self.classes.libraries.push(library);
        }
    }

    /// The libraries that are installed, the operators' first.
    pub fn libraries(&self) -> &[&'static Library] {
        &self.classes.libraries
    }

    /// A function that a native leaves a part of its work to. It is made once, and lives as long as the machine.
    pub fn helper(&mut self, script: &'static Script) -> Outcome {
        let address = std::ptr::from_ref(script).addr();
        if let Some(&known) = self.classes.helpers.get(&address) {
            return Ok(known);
        }
        let helper = self.free_of_charge(|vm| vm.link_library_function(script.program()?))?;
        self.classes.helpers.insert(address, helper);
        Ok(helper)
    }

    /// Makes the function or constant that `definition` describes.
    pub fn instantiate(&mut self, definition: &'static Definition) -> Outcome {
        match definition.body {
            Body::Native(call) => {
                Ok(self.new_native(definition.name, definition.docs(), call, Box::new(()))?.into())
            }
            Body::Script(script) => self.link_library_function(script.program()?),
            Body::Float(float) => Ok(Value::from(float)),
            Body::Int(int) => Ok(Value::from(int)),
        }
    }
}
