//! Runs the example of every definition, and keeps `docs/library.md` current.

use std::collections::HashSet;

use indexmap::IndexMap;
use phiscript_bindings::Internals;
use phiscript_runtime::{Definition, Role, Stress};

use super::{GLOBALS, Section, sections};
use crate::scripts;

const PAGE: &str = "docs/library.md";
const SHARED: &str = "Shared methods";
const UPDATE: &str = "PHI_UPDATE=1 cargo test -p phiscript --test api reference";

const INTRODUCTION: &str = "\
Functions are named as in Rust, and give lists where Rust gives iterators. Lengths and positions in strings count
characters. What may be absent is `null`, so `??` supplies a default; what is wrong is an error that `try` can
catch. Any argument may be given by name, and one marked `?` may be left out. In a signature, `T` is a list's item,
`K` and `V` are a map's key and value, and `X?` is `X` or `null`.

Every function pays fuel for the size of its work, and stays under the memory cap.
";

/// A doc comment without the space that follows each `///`.
fn markdown(doc: &str) -> String {
    let indent = if doc.starts_with(' ') { " " } else { "" };
    doc.lines().map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect()
}

fn examples(doc: &str) -> Vec<String> {
    markdown(doc).split("```phi\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

fn entry(section: &Section, definition: &Definition) -> String {
    let owner = match definition.role {
        _ if section.name == GLOBALS => String::new(),
        Role::Static => format!("{}.", section.name),
        _ => ".".to_owned(),
    };
    let colon = if definition.signature.starts_with('(') { "" } else { ": " };
    // The manual's own examples run with nothing granted.
    let fence = if section.name == "system" { "```text" } else { "```phi" };
    let doc = markdown(definition.doc).replace("```phi", fence);
    format!("\n#### `{owner}{}{colon}{}`\n\n{doc}", definition.name, definition.signature)
}

/// Moves the methods that several types have, with the same documentation, into a section of their own.
fn gather_shared(sections: &mut Vec<Section>) -> String {
    let mut owners: IndexMap<_, (&Definition, Vec<_>)> = IndexMap::new();
    for section in sections.iter() {
        for definition in &section.definitions {
            owners
                .entry((definition.name, definition.doc))
                .or_insert((definition, Vec::new()))
                .1
                .push(section.name);
        }
    }
    owners.retain(|_, (_, types)| types.len() > 1);
    for section in sections.iter_mut() {
        section.definitions.retain(|definition| !owners.contains_key(&(definition.name, definition.doc)));
    }
    sections.retain(|section| !section.definitions.is_empty());
    let definitions = owners.values().map(|(definition, _)| *definition).collect();
    sections.insert(1, Section { name: SHARED, doc: "", definitions });
    owners
        .values()
        .map(|(it, types)| format!("- `{}` is a method of {}.\n", it.name, types.join(", ")))
        .collect()
}

fn page() -> String {
    let mut sections = sections();
    let owners = gather_shared(&mut sections);
    // The second heading with the same anchor, `Regex` after `regex`, gets a number.
    let mut anchors = HashSet::new();
    let mut link = |section: &Section| {
        let anchor = section.name.to_lowercase().replace(' ', "-");
        format!("[{}](#{anchor}{})", section.name, if anchors.insert(anchor.clone()) { "" } else { "-1" })
    };
    let links: Vec<_> = sections.iter().map(&mut link).collect();
    let mut page = format!(
        "# The library\n\n<!-- Generated from the doc comments in stdlib/ by: {UPDATE} -->\n\n{}\n\n{INTRODUCTION}",
        links.join(" · ")
    );
    for section in &sections {
        page += &format!("\n## {}\n", section.name);
        if !section.doc.is_empty() {
            page += &format!("\n{}", markdown(section.doc));
        }
        if section.name == SHARED {
            page += &format!("\n{owners}");
        }
        page.extend(section.definitions.iter().map(|definition| entry(section, definition)));
    }
    page
}

#[test]
fn the_page_is_current() {
    if std::env::var_os("PHI_UPDATE").is_some() {
        std::fs::write(PAGE, page()).unwrap();
    }
    let saved = std::fs::read_to_string(PAGE).unwrap().replace("\r\n", "\n");
    assert!(saved == page(), "{PAGE} is out of date; run: {UPDATE}");
}

#[test]
fn every_definition_has_a_name_of_its_own_and_an_example_that_uses_it() {
    for section in sections() {
        let mut seen = HashSet::new();
        for definition in section.definitions {
            let title = format!("{}.{}", section.name, definition.name);
            assert!(
                seen.insert((definition.name, definition.role == Role::Static)),
                "{title} is defined twice"
            );
            let shows_it =
                |example: &String| example.contains(definition.name) && example.contains("// expect:");
            assert!(examples(definition.doc).iter().any(shows_it), "{title} has no example");
        }
    }
}

/// Gives the fuel that each took.
fn run_examples(stress: Stress) -> Vec<(String, u64)> {
    let (mut faults, mut fuel) = (Vec::new(), Vec::new());
    for section in sections() {
        for example in section.definitions.iter().flat_map(|definition| examples(definition.doc)) {
            let (mut engine, printed) = scripts::engine();
            engine.allow_read(".").unwrap();
            engine.allow_env(["CARGO_PKG_NAME", "DEPLOY_STAGE_OF_APP"]);
            engine.allow_clock();
            engine.vm().set_stress(stress);
            let error = engine.load_source("example", &example).err();
            let fault = scripts::fault("example", &example, &printed.lock().unwrap(), error.as_ref());
            faults.extend(fault.map(|fault| format!("{example}{fault}")));
            fuel.push((example, engine.vm().fuel_used()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    fuel
}

#[test]
fn the_examples_pass_and_take_the_same_fuel_whenever_the_collector_runs() {
    let usual = run_examples(Stress::Off);
    for stress in [Stress::Always, Stress::Stepwise] {
        run_examples(stress).iter().zip(&usual).for_each(|(stressed, usual)| assert_eq!(stressed, usual));
    }
}
