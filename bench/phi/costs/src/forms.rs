//! The forms that are measured, and the script that runs each.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use phiscript_compiler::Options;
use phiscript_syntax::Source;

const FORMS: &str = include_str!("../forms.txt");
const FRAME: &str = include_str!("../frame.phi");
const INSTRUCTIONS: &str = include_str!("../../../../language/compiler/src/instr.rs");

/// These end a run, or do their work once for a file.
const NOT_REPEATABLE: [&str; 2] = ["FailMatch", "Import"];

pub struct Form {
    pub code: &'static str,
    /// How many rounds, items or comparisons share its cost.
    pub parts: u32,
    /// It is compared with the last form that is not.
    pub has_twin: bool,
}

impl Form {
    pub fn script(&self) -> String {
        FRAME.replace("    FORM", self.code)
    }
}

/// The forms that contain one of `words`, each with its twin; with no words, all.
pub fn chosen(words: &[String]) -> Vec<Form> {
    let lines = FORMS.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (mut chosen, mut twin) = (Vec::new(), None);
    for line in lines {
        let (code, parts) = line.rsplit_once(" // ").unwrap_or((line, "1"));
        let form =
            Form { code: code.trim(), parts: parts.parse().unwrap_or(1), has_twin: code.starts_with(' ') };
        let is_wanted = words.is_empty() || words.iter().any(|word| code.contains(word));
        match (is_wanted, form.has_twin) {
            (true, true) => chosen.extend(twin.take().into_iter().chain([form])),
            (true, false) => {
                twin = None;
                chosen.push(form);
            }
            (false, true) => {}
            (false, false) => twin = Some(form),
        }
    }
    chosen
}

/// The instructions of the bytecode to which no form, and no function that the forms call, compiles.
pub fn unmeasured_instructions() -> Result<Vec<&'static str>> {
    let setup = FRAME.find("pub fn run").unwrap_or(0)..FRAME.find("    FORM").unwrap_or(0);
    let mut used = BTreeSet::new();
    for form in chosen(&[]) {
        let source = Arc::new(Source::new("form.phi", form.script()));
        let program = phiscript_compiler::compile(source, &Options::default())
            .map_err(|errors| anyhow!("{}: {errors:?}", form.code))?;
        let code = program.functions.iter().flat_map(|function| function.code.iter().zip(&function.spans));
        for (instr, _) in code.filter(|(_, span)| !setup.contains(&(span.start as usize))) {
            used.extend(format!("{instr:?}").split(' ').next().map(str::to_owned));
        }
    }
    let variants = INSTRUCTIONS.lines().skip_while(|line| !line.starts_with("pub enum Instr")).skip(1);
    let names =
        variants.take_while(|line| *line != "}").filter_map(|line| line.trim().split([' ', ',']).next());
    let names = names.filter(|name| name.starts_with(char::is_uppercase));
    Ok(names.filter(|name| !used.contains(*name) && !NOT_REPEATABLE.contains(name)).collect())
}
