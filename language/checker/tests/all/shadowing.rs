//! A library global gives way to a host's, and both give way to a script's.

use std::sync::Arc;

use phiscript_checker::api::Api;
use phiscript_checker::{Analysis, Import, Options, Program};
use phiscript_syntax::Source;

use crate::harness::{api, marked, passes};

/// With `host` on top of the library, a check of each text has findings at its marks and nowhere else.
#[track_caller]
fn assert_marks(host: &str, strict: bool, texts: &[&str]) {
    let mut api = api();
    api.merge(format!("phi-api 1 {host}").parse().unwrap());
    for text in texts {
        let source = Arc::new(Source::new("main.phi", text.replace(['«', '»'], "")));
        let program = Program::load(source, |_, _| Import::Data);
        let analysis = Analysis::new(&program, &api, Options { strict, queries: false });
        assert_eq!(marked(text, analysis.findings()), *text, "{:#?}", analysis.findings());
    }
}

#[test]
fn a_scripts_declaration_wins() {
    passes(
        true,
        &[
            "fn keys(a, b) = ({ a, b }); keys(1, 2).b",
            "let math = { tau: 6 }; math.tau",
            "let Map = { width? }; Map(3).width",
            "let String = {}; extend String { fn add(other) = 1 }; String + 1",
        ],
    );
}

#[test]
fn a_hosts_global_wins() {
    assert_marks("let math: Int", true, &["math + 1; math.«pi»"]);
    assert_marks("let Map: String", true, &["Map.len(); «Map()»"]);
    assert_marks("let List: Int", true, &["List + [1].len(); [1].«size»"]);
}

#[test]
fn a_hosts_function_is_not_taken_for_the_librarys() {
    assert_marks("fn copy(from: String) -> Player", true, &["copy(\"a\").hp; copy(\"a\").«len»"]);
    assert_marks("fn keys(door: Int) -> Int", true, &["keys(1) + 1"]);
    assert_marks("fn Map() -> Player", true, &["Map().hp"]);
    assert_marks("module json { fn encode(value: Any) -> Player }", true, &["json.encode(1).hp"]);
    let guarded = "let o = if region == \"\" { { a: 1 } } else { { b: 1 } }; if has(o, \"a\") { o.«a» }";
    assert_marks("fn has(owner: Any, item: String) -> Bool", true, &[guarded]);
}

#[test]
fn a_hosts_type_wins() {
    assert_marks("type math { static let tau: Float }", true, &["math.tau; math.«pi»"]);
}

#[test]
fn a_hosts_type_and_the_built_in_one_of_its_name_are_both_checked() {
    for name in ["Map", "\"Map\""] {
        let host = format!(
            "type {name} {{ static fn new() -> \"Map\"  var width: Int }}
             fn level() -> Map
             fn draw(map: Map) -> Null
             fn scores() -> Map<String, Int>"
        );
        assert_marks(
            &host,
            true,
            &[
                "Map.new().width; Map.new().«len»; «Map()»",
                "scores().len(); scores().«width»",
                "extend Map { fn at(x) = self.width }; Map.new().at(1) + scores()[\"a\"]",
                "draw(Map.new()); draw(scores()); «draw(1)»",
            ],
        );
        assert_marks(&host, false, &["level().width; level().«widht»"]);
    }
    assert_marks("type String { let id: Int }", true, &["\"a\".repeat(2).len(); \"a\".«id»"]);
}

#[test]
fn a_file_keeps_the_two_types_apart() {
    let text = "phi-api 1\n\ntype Map {\n}\n\ntype \"Map\" {\n  var width: Int\n}\n";
    let api: Api = text.parse().unwrap();
    assert_eq!(api.types.iter().map(|ty| ty.shadows_built_in).collect::<Vec<_>>(), [false, true]);
    assert_eq!(api.to_string(), text);
}
