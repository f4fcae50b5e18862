//! What the `phi` command and the prompt need beyond the public API. It may change in any release.
//!
//! Everything here takes and gives rooted handles and plain Rust data, so no caller can break memory safety.
//! This file has to be right for that, so keep it small: it holds single operations, and the logic that
//! combines them belongs in the tool.

use std::sync::Arc;

use phiscript_bindings::Internals;
pub use phiscript_runtime::Approximation;
use phiscript_runtime::{Imported, Mode, Outcome, Program, Realm, Rec, Stress, Value as Raw, View, Vm, fail};
use phiscript_stdlib::formats;
pub use phiscript_stdlib::formats::{Format, Style};
use phiscript_syntax::Source;

use crate::{Context, Engine, Error, Location, Value, data};

/// Does all of `work` as one call from the host, so that the limits on fuel and time cover it together.
pub fn in_one_run<T>(
    engine: &mut Engine,
    work: impl FnOnce(&mut ToolContext<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    engine.vm.enter(|vm| Ok(work(&mut ToolContext { vm })?))
}

/// Reads an attribute if that takes no script code, and fails otherwise.
pub fn peek(engine: &mut Engine, object: &Value, name: &str) -> Result<Value, Error> {
    engine.vm.enter(|vm| {
        let (object, name) = (object.open(vm)?, vm.name(name)?);
        vm.get(object, name).map(|value| Value::new(vm, value))
    })
}

/// In the files that are loaded from now on, an `assert` that ends in `==` notes its sides for [`compared`].
pub fn watch_comparisons(engine: &mut Engine) {
    engine.vm().watch_comparisons();
}

/// The two values that were not equal, if `error` is the failure of such an `assert`.
pub fn compared(engine: &mut Engine, error: &Error) -> Option<[Value; 2]> {
    let vm = &mut *engine.vm();
    let [left, right] = vm.compared(error)?;
    let mut handle = |root| vm.open(&root).ok().map(|value| Value::new(vm, value));
    Some([handle(left)?, handle(right)?])
}

/// For tests: keeps a collection under way at all times, so that a value which lacks a root is soon freed.
pub fn collect_constantly(engine: &mut Engine) {
    engine.vm().set_stress(Stress::Stepwise);
}

/// A set of globals, with the imports and the extensions of types that go with them.
pub struct Scope(Option<Value>);

impl Scope {
    /// The engine's own.
    pub const MAIN: Scope = Scope(None);

    fn realm(&self, vm: &mut Vm) -> Outcome<Rec<Realm>> {
        let Some(handle) = &self.0 else { return vm.main_realm() };
        Ok(handle.open(vm)?.as_opaque().expect("`new_scope` made the handle from a realm"))
    }
}

/// A compiled script whose top-level declarations stay behind as globals. It runs on any engine.
pub struct Declarations(Arc<Program>);

/// A file as an `import` finds it.
pub enum ImportedFile {
    /// The value of a data or text file.
    Data(Value),
    /// A script, which has not run.
    Script(Arc<Source>),
}

/// What a value is in itself, without looking through decorators.
#[derive(PartialEq)]
#[allow(missing_docs, reason = "the variants are the language's types")]
pub enum Kind {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(String),
    List,
    Map,
    Function,
    Object,
    /// A range, a type or a host value.
    Other,
}

/// The engine during [`in_one_run`].
pub struct ToolContext<'a> {
    vm: &'a mut Vm,
}

/// Running code.
impl ToolContext<'_> {
    /// The public operations on handles, as a part of this run.
    pub fn context(&mut self) -> Context<'_> {
        Context::new(self.vm)
    }

    /// The value of a data file in `format`, or with `None` of a script.
    pub fn evaluate(&mut self, source: Source, format: Option<Format>) -> Result<Value, Error> {
        self.rooted(|vm| data::evaluate(vm, source, format))
    }

    /// Compiles a script for [`ToolContext::declare`].
    pub fn compile(&mut self, source: Source) -> Result<Declarations, Error> {
        self.vm.enter(|vm| vm.compile(source, true).map(Declarations))
    }

    /// Runs `script`, and gives its value. What it declares becomes globals of `scope`.
    pub fn declare(&mut self, scope: &Scope, script: &Declarations) -> Result<Value, Error> {
        self.rooted(|vm| scope.realm(vm).and_then(|realm| vm.run_interactive(script.0.clone(), realm)))
    }

    /// A scope that sees the engine's globals and may import the same files, but changes neither.
    pub fn new_scope(&mut self) -> Result<Scope, Error> {
        let realm = self.rooted(|vm| {
            let main = vm.main_realm()?;
            let realm = vm.new_realm(Some(main))?;
            vm.set_loader(realm, main.loader());
            Ok(Raw::opaque(realm))
        })?;
        Ok(Scope(Some(realm)))
    }

    /// The global that a script in `scope` would see.
    pub fn global(&mut self, scope: &Scope, name: &str) -> Result<Option<Value>, Error> {
        self.vm.enter(|vm| {
            let realm = scope.realm(vm)?;
            Ok(vm.global(realm, name)?.map(|value| Value::new(vm, value)))
        })
    }

    /// The globals that a script in `scope` can name.
    pub fn global_names(&mut self, scope: &Scope) -> Result<Vec<String>, Error> {
        self.vm.enter(|vm| scope.realm(vm).map(|realm| vm.global_names(realm)))
    }

    /// Reads a file through the engine's imports, so it reaches only what a script could.
    pub fn read_import(&mut self, path: &str) -> Result<ImportedFile, Error> {
        self.vm.enter(|vm| {
            let Some(loader) = vm.main_realm()?.loader() else {
                fail!(Io, "cannot load {path:?}: this engine allows no imports")
            };
            Ok(match loader.load(vm, &loader.locate("", path)?)? {
                Imported::Value(data) => ImportedFile::Data(Value::new(vm, data)),
                Imported::Program(script) => ImportedFile::Script(script.source.clone()),
            })
        })
    }

    /// Fails unless `bytes` that the tool holds would fit under the memory cap, beside the scripts' own.
    pub fn require_room(&mut self, bytes: usize) -> Result<(), Error> {
        self.vm.enter(|vm| vm.require_room(bytes))
    }

    fn rooted(&mut self, make: impl FnOnce(&mut Vm) -> Outcome) -> Result<Value, Error> {
        self.vm.enter(|vm| make(vm).map(|value| Value::new(vm, value)))
    }
}

/// Looking at values.
impl ToolContext<'_> {
    /// What `value` is, with a copy of it if it is a scalar or a string.
    pub fn kind(&mut self, value: &Value) -> Result<Kind, Error> {
        self.inspect(value, |_, value| {
            Ok(match value.view() {
                View::Null => Kind::Null,
                View::Bool(truth) => Kind::Bool(truth),
                View::Int(int) => Kind::Int(int),
                View::Float(float) => Kind::Float(float),
                View::Str(text) => Kind::String(text.as_str().to_owned()),
                View::List(_) => Kind::List,
                View::Map(_) => Kind::Map,
                View::Function => Kind::Function,
                View::Object => Kind::Object,
                View::Bytes(_) | View::Range(_) | View::Class(_) | View::Host(_) => Kind::Other,
            })
        })
    }

    /// The name of its type, for messages.
    pub fn type_name(&mut self, value: &Value) -> Result<String, Error> {
        self.inspect(value, |_, value| Ok(value.type_name().into_owned()))
    }

    /// A number that no other value has while `value` is held. Scalars have none.
    pub fn identity(&mut self, value: &Value) -> Result<Option<usize>, Error> {
        self.inspect(value, |_, value| Ok(value.address()))
    }

    /// The value behind any decorators, with a host's collection copied into a built-in one.
    pub fn plain(&mut self, value: &Value) -> Result<Value, Error> {
        self.inspect(value, |vm, value| vm.plain(value).map(|plain| Value::new(vm, plain)))
    }

    /// The items of a list or the keys of a map. Other values have none.
    pub fn items(&mut self, value: &Value) -> Result<Vec<Value>, Error> {
        self.inspect(value, |vm, value| {
            Ok(match value.view() {
                View::List(list) => list.iter().map(|item| Value::new(vm, item)).collect(),
                View::Map(map) => map.iter().map(|(key, _)| Value::new(vm, key)).collect(),
                _ => Vec::new(),
            })
        })
    }

    /// What `map` holds under `key`, if it is a map and has that key.
    pub fn map_get(&mut self, map: &Value, key: &Value) -> Result<Option<Value>, Error> {
        self.inspect(map, |vm, map| {
            let (Some(map), key) = (map.as_map(), key.open(vm)?) else { return Ok(None) };
            Ok(vm.map_get(map, key)?.map(|found| Value::new(vm, found)))
        })
    }

    /// `left == right`
    pub fn equal(&mut self, left: &Value, right: &Value) -> Result<bool, Error> {
        self.inspect(left, |vm, left| right.open(vm).and_then(|right| vm.equal(left, right)))
    }

    /// About `most` of the names that can follow `value.`. No script code runs.
    pub fn attribute_names(&mut self, value: &Value, most: usize) -> Result<Vec<String>, Error> {
        self.inspect(value, |vm, value| Ok(vm.attribute_names(value, most)))
    }

    /// Where the winning definition of an attribute is written.
    pub fn defined_at(&mut self, object: &Value, name: &str) -> Result<Option<Location>, Error> {
        self.inspect(object, |vm, object| vm.name(name).and_then(|name| vm.defined_at(object, name)))
    }

    /// The text of `value`, evaluated as far as `limits` allow and with `⊥` for the rest.
    pub fn approximate(&mut self, value: &Value, limits: Approximation) -> Result<String, Error> {
        self.inspect(value, |vm, value| {
            let text = vm.show(&[value], Mode::Approximate(limits))?.as_str();
            Ok(text.map_or_else(String::new, |text| text.as_str().to_owned()))
        })
    }

    /// Exports `value` as JSON, YAML or TOML: whole, or as far as `limits` allow.
    pub fn export(
        &mut self,
        value: &Value,
        style: Style,
        limits: Option<Approximation>,
    ) -> Result<String, Error> {
        let mode = limits.map_or(Mode::Export, Mode::ExportApproximately);
        self.inspect(value, |vm, value| formats::write(vm, value, style, mode))
    }

    /// Runs `operation` on what `value` holds, starting it again after each formula that it needs. The handle
    /// keeps the value alive meanwhile; `operation` must not carry any other raw value between attempts.
    fn inspect<T>(
        &mut self,
        value: &Value,
        mut operation: impl FnMut(&mut Vm, Raw) -> Outcome<T>,
    ) -> Result<T, Error> {
        self.vm.enter(|vm| {
            let value = value.open(vm)?;
            vm.complete(|vm| operation(vm, value))
        })
    }
}
