//! The standard library. What single functions give is tested by their examples and in
//! `tests/scripts/library`.

mod awkward;
mod grants;
mod limits;
mod reference;
mod regex;

use phiscript::{Engine, Error};
use phiscript_bindings::Internals;
use phiscript_runtime::Definition;

/// The globals, a module or a type.
struct Section {
    name: &'static str,
    doc: &'static str,
    definitions: Vec<&'static Definition>,
}

const GLOBALS: &str = "Globals";

/// All that an engine can offer, in the order of the reference page.
fn sections() -> Vec<Section> {
    let (mut engine, mut sections) = (Engine::new(), Vec::<Section>::new());
    engine.allow_clock();
    let libraries = engine.vm().libraries().to_vec();
    let (operators, others) = libraries.split_first().unwrap();
    let mut add =
        |name, doc, table: &'static [Definition]| match sections.iter_mut().find(|it| it.name == name) {
            Some(section) => section.definitions.extend(table),
            None => sections.push(Section { name, doc, definitions: table.iter().collect() }),
        };
    for library in others.iter().chain([operators]) {
        add(GLOBALS, "", library.globals);
        library.types.iter().for_each(|(builtin, table)| add(builtin.name(), "", table));
    }
    others.iter().flat_map(|library| library.modules).for_each(|it| add(it.name, it.doc, it.members));
    sections
}

/// The text of the value of `expression`.
fn shown(engine: &mut Engine, expression: &str) -> Result<String, Error> {
    let (sender, lines) = std::sync::mpsc::channel();
    engine.on_print(move |line| drop(sender.send(line.to_owned())));
    engine.load_source("test", &format!("print(do {{ {expression} }})"))?;
    Ok(lines.try_iter().last().unwrap())
}
