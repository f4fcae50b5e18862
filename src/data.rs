//! Values as data: JSON text, and Rust types through serde.

use phiscript_runtime::{Mode, Outcome, Vm};
use phiscript_stdlib::formats::{self, Format, Style};
use phiscript_syntax::Source;

use crate::{Engine, Error, Value};

impl Engine {
    /// Exports `value` as compact JSON, running the formulas and assertions that it comes to.
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// let value = engine.load_source("app.phi", "{ port: 80, next = port + 1, hidden secret: 1 }")?;
    /// assert_eq!(engine.to_json(&value)?, r#"{"port":80,"next":81}"#);
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn to_json(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::CompactJson)
    }

    /// Exports `value` as one YAML document, which readers of YAML 1.1 and 1.2 read alike.
    #[cfg(feature = "yaml")]
    pub fn to_yaml(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::Yaml)
    }

    /// Exports an object as TOML.
    #[cfg(feature = "toml")]
    pub fn to_toml(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::Toml)
    }

    fn export(&mut self, value: &Value, style: Style) -> Result<String, Error> {
        self.vm.enter(|vm| {
            let value = vm.open(&value.0)?;
            vm.complete(|vm| formats::write(vm, value, style, Mode::Export))
        })
    }
}

/// The value of a file of data in `format`, or else of a script. For Phi's own tools.
#[doc(hidden)]
pub fn evaluate(vm: &mut Vm, source: Source, format: Option<Format>) -> Outcome {
    if let Some(format) = format {
        return formats::read(vm, format, source);
    }
    if source.text().trim().is_empty() {
        phiscript_runtime::fail!(Data, "{}: the file is empty", source.name());
    }
    let (program, realm) = (vm.compile(source, false)?, vm.main_realm()?);
    vm.run_entry(program, realm)
}
