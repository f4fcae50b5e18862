//! Runs the example of every definition, and keeps `docs/library.md` current.

use phiscript::Engine;
use phiscript_runtime::{Definition, Role, Stress};

use crate::scripts;

/// The globals, a module or a type.
struct Section {
    name: &'static str,

    definitions: Vec<&'static Definition>,
}

const GLOBALS: &str = "Globals";

fn sections(engine: &mut Engine) -> Vec<Section> {
    let (operators, others) = engine.vm().libraries().split_first().unwrap();
    let mut sections: Vec<Section> = Vec::new();
    let mut add = |name, table: &'static [Definition]| match sections.iter_mut().find(|it| it.name == name) {
        Some(section) => section.definitions.extend(table),
        None => sections.push(Section { name, definitions: table.iter().collect() }),
    };
    for library in others.iter().chain([operators]) {
        add(GLOBALS, library.globals);
        library.types.iter().for_each(|(builtin, table)| add(builtin.name(), table));
    }
    others.iter().flat_map(|library| library.modules).for_each(|it| add(it.name, it.members));
    sections
}

/// A doc comment without the space that follows each `///`.
fn markdown(doc: &str) -> String {
    let indent = if doc.starts_with(' ') { " " } else { "" };
    doc.lines().map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect()
}

fn examples(doc: &str) -> Vec<String> {
    markdown(doc).split("```phi\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

fn run_examples(stress: Stress) {
    let mut faults = Vec::new();
    for section in sections(&mut scripts::engine().0) {
        for definition in &section.definitions {
            for example in examples(definition.doc) {
                let (mut engine, printed) = scripts::engine();
                engine.vm().set_stress(stress);
                let error = engine.load_source("example", &example).err();
                let fault = scripts::fault("example", &example, &printed.lock().unwrap(), error.as_ref());
                faults.extend(fault.map(|fault| format!("{}.{}: {fault}", section.name, definition.name)));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_examples_pass() {
    run_examples(Stress::Off);
}

#[test]
fn the_examples_pass_whenever_the_collector_runs() {
    run_examples(Stress::Always);
    run_examples(Stress::Stepwise);
}

#[test]
fn no_name_is_defined_twice() {
    for section in sections(&mut scripts::engine().0) {
        let mut seen = std::collections::HashSet::new();
        for definition in section.definitions {
            let key = (definition.name, definition.role == Role::Static);
            assert!(seen.insert(key), "{}.{}", section.name, definition.name);
        }
    }
}
