//! What a program says besides its code.

use phiscript_compiler::{Cell, Options, Program};
use phiscript_syntax::DiagnosticKind;

use crate::{compile_with, program};

fn top_cells(program: &Program) -> Vec<(&str, bool)> {
    let top =
        |cell| if let &Cell::Top { ref name, mutable } = cell { Some((&**name, mutable)) } else { None };
    program.cells.iter().filter_map(top).collect()
}

const DECLARATIONS: &str = "let a = 1; var b = g(); let [c, _] = b; fn f() = b";

#[test]
fn only_captured_declarations_of_a_file_get_cells() {
    assert_eq!(top_cells(&program(DECLARATIONS)), [("b", true)]);
}

#[test]
fn every_declaration_of_an_interactive_line_gets_a_cell() {
    let line = compile_with(DECLARATIONS, Options { interactive: true, ..Options::default() }).unwrap();
    assert_eq!(top_cells(&line), [("a", false), ("b", true), ("c", false), ("f", false)]);
}

#[test]
fn a_member_lists_what_it_reads_through_its_own_super() {
    let program = program(
        "{ a = [super.x, () => super.x, { v: super.y, w = super.z }], b += 1, [k] += 1, c = super[k] }",
    );
    let uses = program.literals.last().unwrap().members.iter().map(|member| {
        let names = member.super_use.names.iter().map(|name| &*program.strings[name.unwrap()]);
        (names.collect::<Vec<_>>().join(" "), member.super_use.own, member.super_use.any)
    });
    let expected = [("x y", false, false), ("b", false, false), ("", true, false), ("", false, true)];
    assert_eq!(uses.collect::<Vec<_>>(), expected.map(|(names, own, any)| (names.to_owned(), own, any)));
}

#[test]
fn reads_from_inside_an_object_are_marked() {
    let program = program("{ a = b + self.c + o.d, b = { e = outer.f }, get g = self.h }");
    let inside =
        program.sites.iter().filter(|site| site.inside).map(|site| &*program.strings[site.name.unwrap()]);
    assert_eq!(inside.collect::<Vec<_>>(), ["b", "c", "f"]);
}

#[test]
fn the_size_counts_text_strings_and_code() {
    let (text, items) = (format!("\"{}\"", "x".repeat(10_000)), format!("[{}]", "1,".repeat(1000)));
    assert!((20_000..21_000).contains(&program(&text).byte_size()));
    assert!((26_000..27_000).contains(&program(&items).byte_size()));
}

#[test]
fn mistakes_of_each_stage_are_reported() {
    use DiagnosticKind::*;
    for (text, kind) in [("1 +* 2", Syntax), ("let a = 1; a = 2", Name), ("{ fn f() { super.a = 1 } }", Name)]
    {
        assert_eq!(compile_with(text, Options::default()).unwrap_err()[0].kind, kind, "{text}");
    }
}
