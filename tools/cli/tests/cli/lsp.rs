//! `phi lsp`, over standard input and output.

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::folder::Folder;

const LIB: &str = "\
/// A service on the network.
pub let Service = {
  name?
  /// Where it listens.
  port? = 80
  url = \"\\(name):\\(port)\"
}
pub fn port_of(service) = service.port
";

const API: &str = "\
phi-api 1
/// Someone in the game.
type Player {
  /// Health left.
  var hp: Int
  fn hurt(amount: Int) -> Bool
}
/// Whose turn it is.
let current: Player
entry on_hit(player: Player) -> Any
";

fn editor() -> Editor {
    Editor::start(&[("lib é.phi", LIB), ("game.api", API)], &["--api", "game.api"])
}

/// A script that starts by importing the library.
fn app(text: &str) -> String {
    format!("let lib = import \"lib é.phi\"\n{text}")
}

fn unmarked(text: &str) -> String {
    text.replace(['«', '»', '‸'], "")
}

fn diagnose(editor: &mut Editor, text: &str) -> Vec<Value> {
    editor.diagnostics_after("app.phi", |editor| _ = editor.edit("app.phi", text))
}

#[test]
fn errors_come_and_go_as_the_text_changes() {
    let mut editor = editor();
    for expected in [
        "print(\"é😀\", «nmae»)",
        "print(\"é😀\", 1)",
        "\u{feff}print(«nmae»)",
        "// 😀\r\nlet o = { größe: 1 }\r\nprint(o.«grösse»)",
        // The checker goes on after a syntax error.
        "let «=» 1\nlet o = { a: 1 }\nprint(o.«b»)",
        "pub fn on_hit(player) = player.«hq»",
    ] {
        let found = diagnose(&mut editor, &unmarked(expected));
        assert_eq!(editor.apply("app.phi", &found), expected, "{found:#?}");
        assert!(found.iter().all(|diagnostic| diagnostic["severity"] == 1));
    }
    let close = json!({ "textDocument": { "uri": editor.uri("app.phi") } });
    assert!(
        editor
            .diagnostics_after("app.phi", |editor| editor.notify("textDocument/didClose", close))
            .is_empty()
    );
}

#[test]
fn unsaved_changes_reach_the_files_that_import_them() {
    let mut editor = editor();
    assert_eq!(diagnose(&mut editor, &app("print(lib.Service(\"a\").url)")), [Value::Null; 0]);
    let found = editor
        .diagnostics_after("app.phi", |editor| _ = editor.edit("lib é.phi", &LIB.replace("url", "uri")));
    assert_eq!(editor.apply("app.phi", &found), app("print(lib.Service(\"a\").«url»)"));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], editor.uri("lib é.phi"));
}

#[test]
fn a_fault_in_an_import_is_shown_at_the_call_that_causes_it() {
    let mut editor = editor();
    let found = diagnose(&mut editor, &app("print(lib.port_of({ port: 1 }))\nprint(lib.port_of({ a: 1 }))"));
    assert_eq!((found.len(), &found[0]["range"]["start"]["line"]), (1, &json!(2)), "{found:#?}");
    let fault = json!([found[0]["relatedInformation"][0]["location"]]);
    assert!(editor.marked("lib é.phi", &fault).contains("service.«port»"));
}

#[test]
fn the_api_file_is_read_again_at_a_save() {
    let mut editor = editor();
    assert_eq!(diagnose(&mut editor, "print(current.mana)").len(), 1);
    let save = |editor: &mut Editor| editor.notify("textDocument/didSave", json!({}));
    editor.folder.write("game.api", API.replace("hp", "mana").as_bytes());
    assert!(editor.diagnostics_after("app.phi", save).is_empty());
    editor.folder.write("game.api", b"phi-api 1\ntype {");
    assert!(editor.diagnostics_after("app.phi", save).is_empty(), "the last good API stays");
    assert!(editor.messages[0].contains("game.api:2:"), "{:?}", editor.messages);
}

#[test]
fn partial_changes_count_utf16_units() {
    let mut editor = editor();
    editor.edit("app.phi", "‸[\"😀é\", a]\n");
    let at = |line, character| json!({ "line": line, "character": character });
    let changes = json!([
        { "range": { "start": at(0, 8), "end": at(0, 9) }, "text": "1+\n2" },
        { "range": { "start": at(1, 99), "end": at(99, 0) }, "text": " // 😀" },
        { "range": { "start": at(0, 3), "end": at(0, 4) }, "text": "x" },
    ]);
    let document = json!({ "uri": editor.uri("app.phi"), "version": 9 });
    editor.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    let edits =
        editor.ask("formatting", json!({ "options": { "tabSize": 8, "insertSpaces": false } })).unwrap();
    let expected = Folder::with(&[]).phi(&["fmt", "-"], "[\"xé\", 1+\n2] // 😀".as_bytes()).1;
    assert_eq!(edits[0]["newText"], expected);
}

fn completions(editor: &mut Editor, text: &str) -> Vec<Value> {
    let items = editor.edit("app.phi", text).ask("completion", json!({})).unwrap();
    items.as_array().cloned().unwrap_or_default()
}

fn labels(items: &[Value]) -> Vec<&str> {
    let mut labels: Vec<_> = items.iter().map(|item| item["label"].as_str().unwrap()).collect();
    labels.sort_unstable();
    labels
}

#[test]
fn attributes_are_completed() {
    let mut editor = editor();
    for (text, expected) in [
        ("let o = { é: \"😀\", fn f() = 1, let p = 1 }; o.‸", "f é"),
        ("let o = { @: { a: 1 }, b: 2 }\nprint(o?.‸)", "a b"),
        ("let o = { a: 1 } with { b: 2 }\no.‸\nprint(o)", "a b"),
        ("let = (]\nlet o = { ab: 1, b: 2 }\nfn f() { if o.a‸", "ab b"),
        ("{ a: 1 } with { b = self.‸ }", "a b"),
        ("{ a: 1 } with { b = super.‸ }", "a"),
        ("fn f(o) = \"\\(o.‸)\"\nf({ a: 1 })", "a"),
        (&app("lib.‸"), "Service port_of"),
        (&app("(lib.Service(\"a\") with { tls: true }).‸"), "name port tls url"),
        (&app("lib.Service with { port: 1, ‸ }"), "name url"),
        (&app("let { ‸ } = lib"), "Service port_of"),
        ("current.‸", "hp hurt"),
        ("pub fn on_hit(player) = { @: player, shield: 1 }.‸", "hp hurt shield"),
        ("extend Player { get alive = true }\ncurrent.‸", "alive hp hurt"),
        ("let o = { a: 1 } // o.‸", ""),
        ("let o = { a: 1 }; \"o.‸\"", ""),
        ("let na‸ = 1", ""),
    ] {
        assert_eq!(labels(&completions(&mut editor, text)).join(" "), expected, "{text}");
    }
    assert!(labels(&completions(&mut editor, "\"a\".‸")).contains(&"len"));
}

#[test]
fn a_completion_has_its_type_documentation_and_edit() {
    let mut editor = editor();
    let mut item = |text: &str, label: &str| {
        let item =
            completions(&mut editor, text).into_iter().find(|item| item["label"] == label).expect(text);
        let shown = |value: &Value| value.as_str().unwrap_or("").to_owned();
        [
            editor.apply("app.phi", [&item["textEdit"]]),
            shown(&item["detail"]),
            shown(&item["documentation"]["value"]),
        ]
    };
    assert_eq!(item("\"😀\"; current.h‸q", "hp"), ["\"😀\"; current.hp", "Int", "Health left."]);
    assert_eq!(item(&app("lib.Service.‸"), "port"), [&app("lib.Service.port"), "Int", "Where it listens."]);
    assert_eq!(item("cur‸", "current"), ["current", "Player", "Whose turn it is."]);
    assert_eq!(item("{ \"a-b\": 1 }.‸", "\"a-b\"")[0], "{ \"a-b\": 1 }[\"a-b\"]");
    assert_eq!(item(&app("lib.Service(po‸)"), "port:")[0], app("lib.Service(port: )"));
    assert_eq!(item(&app("lib.port_of(‸)"), "service:")[0], app("lib.port_of(service: )"));
}

#[test]
fn bare_names_are_completed_from_what_is_in_scope() {
    let mut editor = editor();
    for (text, expected) in [
        ("let v1 = 1; let v2 = ‸; let v3 = 1; fn v4(v5) = 1", "v1 v4"),
        ("let v1 = 1; fn v2(v3) { let v4 = 1\n‸\nlet v5 = 1 }; let v6 = 1", "v1 v2 v3 v4 v6"),
        ("let v1 = { v2: 1, v3 = ‸, let v4 = 1 }", "v1 v2 v3 v4"),
        ("let v1 = 1; { v2: 1, v3: ‸ }", "v1"),
        ("[‸ for v1 in [1]]", "v1"),
        ("let v1 = 1; for v1 in [1] { print(‸", "v1"),
    ] {
        let items = completions(&mut editor, text);
        let (own, rest): (Vec<_>, Vec<_>) =
            labels(&items).into_iter().partition(|label| label.len() == 2 && label.starts_with('v'));
        assert_eq!(own.join(" "), expected, "{text}");
        assert!(["print", "Player", "current", "match"].iter().all(|name| rest.contains(name)), "{rest:?}");
    }
}

#[test]
fn hover_shows_type_and_documentation() {
    let mut editor = editor();
    for (text, heading, doc) in [
        ("/// How *many*.\nlet größe = 1\n\"😀\"; grö‸ße", "größe: Int", "\n\nHow *many*."),
        ("/// Doubles.\nfn f(n‸) = n * 2\nf(1.5)", "n: Float", ""),
        (&app("lib.Service(\"a\").po‸rt"), "port: Int", "\n\nWhere it listens."),
        ("‸current", "current: Player", "\n\nWhose turn it is."),
        ("let = ]\ncurrent.hp‸", "hp: Int", "\n\nHealth left."),
    ] {
        let hover = editor.edit("app.phi", text).ask("hover", json!({})).unwrap();
        assert_eq!(hover["contents"]["value"], format!("```phi\n{heading}\n```{doc}"), "{text}");
    }
    assert_eq!(editor.edit("app.phi", "1 +‸ 2").ask("hover", json!({})), Ok(Value::Null));
}

#[test]
fn definitions_are_found() {
    let mut editor = editor();
    let mut find = |file: &str, text: &str| {
        let found =
            editor.edit("app.phi", &text.replace(['«', '»'], "")).ask("definition", json!({})).unwrap();
        editor.marked(file, &found)
    };
    for text in [
        "let a = 1; \"😀\"; fn f(«a») = ‸a",
        "let «a» = 1; { a‸ }",
        "{ «größe»: 1, b = größe‸ }",
        "let o = { @: { «a»: 1 }, b: 2 }; o.‸a",
        "let o = { a: 1 } with { «a»: 2 }; o.‸a",
        "{ «a»: 1 } with { a = super.‸a }",
        "{ hidden var «a»: 1 } with { ‸a: 2 }",
        "fn f(«a») = a; f(‸a: 1)",
        "‸print",
    ] {
        assert_eq!(find("app.phi", text), text.replace('‸', ""));
    }
    assert!(find("lib é.phi", &app("lib.Service(‸port: 1)")).contains("«port»? = 80"));
    assert!(find("lib é.phi", &app("let { ‸Service } = lib")).contains("let «Service»"));
    assert!(find("lib é.phi", "import \"lib‸ é.phi\"").starts_with("«»"));
}

#[test]
fn references_reach_files_that_are_not_open() {
    let mut editor = editor();
    let user =
        app("print(lib.Service(\"a\", «port»: 1).«port», { port: 2 }.port)\nlib.Service with { «port»: 3 }");
    editor.folder.write("user.phi", unmarked(&user).as_bytes());
    editor.edit("lib é.phi", &LIB.replace("port?", "‸port?"));
    let found = editor.ask("references", json!({ "context": { "includeDeclaration": true } })).unwrap();
    assert_eq!(editor.marked("user.phi", &found), user);
    assert_eq!(
        editor.marked("lib é.phi", &found),
        LIB.replace("port?", "«port»?").replace("(port)", "(«port»)")
    );

    editor.edit("app.phi", "let ‸a = 1; [\"😀\", a, { a }, a => a]");
    let found = editor.ask("references", json!({ "context": { "includeDeclaration": false } })).unwrap();
    assert_eq!(editor.marked("app.phi", &found), "let a = 1; [\"😀\", «a», { «a» }, a => a]");
}

fn rename(editor: &mut Editor, text: &str, new: &str) -> Result<[String; 2], String> {
    let edit =
        editor.edit("app.phi", text).ask("rename", json!({ "newName": new })).map_err(|error| error.1)?;
    let edits = |name| edit["changes"][editor.uri(name)].as_array().into_iter().flatten();
    Ok(["app.phi", "lib é.phi"].map(|name| editor.apply(name, edits(name))))
}

#[test]
fn rename_changes_all_that_must_agree() {
    let mut editor = editor();
    for (text, expected) in [
        ("let ‸a = \"😀\"; \"é\\(a)\"; a => a", "let ñ = \"😀\"; \"é\\(ñ)\"; a => a"),
        ("let ‸a = 1; { a }.a", "let ñ = 1; { a: ñ }.a"),
        ("let a = 1; { a }.‸a", "let a = 1; { ñ: a }.ñ"),
        ("{ \"a\": 1, b = ‸a }", "{ \"ñ\": 1, b = ñ }"),
        ("let { a } = { a: 1 }; ‸a", "let { ñ } = { ñ: 1 }; ñ"),
        ("let a = 1; let ‸a = 2", "let a = 1; let ñ = 2"),
        ("fn f(‸a) = a; f(a: 1)", "fn f(ñ) = ñ; f(ñ: 1)"),
        ("{ ‸a: 1 } with { a += 1, b = self.a }", "{ ñ: 1 } with { ñ += 1, b = self.ñ }"),
        ("{ @: { ‸a: 1 }, a = super.a }.a", "{ @: { ñ: 1 }, ñ = super.ñ }.ñ"),
        (
            "fn f(o) = o.a; f({ ‸a: 1 }); f({ a: 2 }); { a: 3 }",
            "fn f(o) = o.ñ; f({ ñ: 1 }); f({ ñ: 2 }); { a: 3 }",
        ),
    ] {
        assert_eq!(rename(&mut editor, text, "ñ"), Ok([expected.to_owned(), LIB.to_owned()]));
    }
    assert_eq!(editor.messages, [""; 0]);
    let renamed = rename(&mut editor, &app("lib.port_of(lib.Service(\"a\", ‸port: 1))"), "gate").unwrap();
    let lib = LIB.replace("port", "gate").replace("gate_of", "port_of");
    assert_eq!(renamed, [app("lib.port_of(lib.Service(\"a\", gate: 1))"), lib]);
}

#[test]
fn rename_follows_a_reader_to_all_of_its_many_callers() {
    let text = format!("fn f(o) = o.‸a\n{}", "f({ a: 1 })\n".repeat(60));
    assert_eq!(rename(&mut editor(), &text, "b").unwrap()[0], text.replace('‸', "").replace('a', "b"));
}

#[test]
fn rename_refuses_to_change_the_meaning() {
    let mut editor = editor();
    for (text, new, reason) in [
        ("let ‸a = 1; b => a + b", "b", "in use"),
        ("let ‸a = 1; let b = 2", "b", "declared twice"),
        ("{ ‸a: 1 }[\"a\"]", "b", "would break app.phi"),
        ("{ fn ‸add(n) = n } + 1", "b", "would break app.phi"),
        ("let ‸a = 1; print(a)", "print", "in use"),
        ("{ ‸a: 1 } with { b: 2 }", "b", "in use"),
        ("{ @: { b: 1 }, ‸a: 2 }.b", "b", "in use"),
        ("let ‸a = 1", "if", "cannot be a name"),
        ("let ‸a = 1", "a b", "cannot be a name"),
        ("let ‸a = 1; a + (", "b", "syntax errors"),
        ("‸print(1)", "b", "cannot be renamed"),
        ("current.‸hp", "b", "cannot be renamed"),
        ("{ @: current, fn ‸hurt(n) = super.hurt(n) }", "b", "cannot be renamed"),
        ("let { ‸a } = json.parse(\"{}\")", "b", "cannot be renamed"),
        ("1 ‸+ 1", "b", "no name"),
    ] {
        let outcome = rename(&mut editor, text, new);
        assert!(outcome.as_ref().is_err_and(|error| error.contains(reason)), "{text}: {outcome:?}");
    }
}

#[test]
fn rename_tells_what_it_could_not_trace() {
    let mut editor = editor();
    let renamed = rename(&mut editor, "let o = { ‸a: 1 }\nhas(o, \"a\")\njson.parse(\"{}\").a", "b").unwrap();
    assert_eq!(renamed[0], "let o = { b: 1 }\nhas(o, \"a\")\njson.parse(\"{}\").a");
    assert!(editor.messages[0].ends_with(": app.phi:2:8, app.phi:3:18"), "{:?}", editor.messages);
    rename(&mut editor, "{ fn ‸same(other) = true } == 1", "eq").unwrap();
    assert!(editor.messages[1].contains("`eq` is also called by an operator"), "{:?}", editor.messages);
}

#[test]
fn symbols_nest_as_the_declarations_do() {
    fn outline(symbols: &Value) -> String {
        let one = |symbol: &Value| match &symbol["children"] {
            Value::Null => symbol["name"].as_str().unwrap().to_owned(),
            children => format!("{}({})", symbol["name"].as_str().unwrap(), outline(children)),
        };
        symbols.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let mut editor = editor();
    editor.edit("app.phi", "‸let = ]\nlet T = { \"😀\": 1, fn m() { var v = 1 } }\nextend T { get g = 1 }\n{ @: T, a: [{ b? }] }");
    let symbols = editor.ask("documentSymbol", json!({})).unwrap();
    assert_eq!(outline(&symbols), "T(\"😀\" m(v)) extend T(g) @ a(b)");
    let method = json!({ "range": symbols[0]["children"][1]["selectionRange"] });
    assert!(editor.apply("app.phi", [&method]).contains("fn «m»()"));

    let found = editor.request("workspace/symbol", json!({ "query": "PrtO" })).unwrap();
    assert_eq!(outline(&found), "port_of");
    assert!(editor.marked("lib é.phi", &json!([found[0]["location"]])).contains("fn «port_of»"));
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let mut editor = editor();
    let mut format = |text: &str| {
        let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
        let edits = editor.edit("app.phi", text).ask("formatting", options).unwrap();
        (editor.apply("app.phi", edits.as_array().into_iter().flatten()), edits[0]["newText"].clone())
    };
    assert_eq!(
        format("‸// 😀\r\n\"é\"+1\r\n2\r\n"),
        ("// 😀\r\n\"é\" + 1\r\n2\r\n".into(), json!("\"é\" + 1\r\n"))
    );
    assert_eq!(format("‸1\n"), ("1\n".into(), Value::Null));
    assert_eq!(format("‸1+ ("), ("1+ (".into(), Value::Null));
}

/// As if the text were typed from its start, with every question asked at every key.
#[test]
fn every_half_written_text_gets_answers() {
    let mut editor = editor();
    let text =
        "let { é } = { é: \"😀\\(1)\" } with { fn f(a = 1) = self?.é[0] }\r\nextend é { @: f(a: 1..2), é }";
    let params = json!({ "context": { "triggerKind": 1, "includeDeclaration": true }, "newName": "z" });
    for (at, _) in text.char_indices() {
        editor.edit("app.phi", &format!("{}‸", &text[..at]));
        for method in ["completion", "hover", "definition", "references", "rename", "documentSymbol"] {
            let answer = editor.ask(method, params.clone());
            assert!(
                answer.is_ok() || method == "rename" && matches!(answer, Err((-32803, _))),
                "{method} {at} {answer:?}"
            );
        }
    }
    editor.request("shutdown", Value::Null).unwrap();
    assert_eq!(editor.exit(), (0, String::new()));
}

#[test]
fn wrong_requests_get_errors_and_the_session_goes_on() {
    let mut editor = editor();
    let code = |answer: Result<Value, (i32, String)>| answer.unwrap_err().0;
    assert_eq!(code(editor.request("textDocument/colour", json!({}))), -32601);
    assert_eq!(code(editor.request("textDocument/hover", json!({ "position": 1 }))), -32602);
    let absent = json!({ "textDocument": { "uri": editor.uri("absent.phi") } });
    assert_eq!(code(editor.request("textDocument/documentSymbol", absent.clone())), -32803);
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(editor.request("textDocument/documentSymbol", absent)), -32600);
    assert_eq!(editor.exit(), (0, String::new()));
}

#[test]
fn a_session_that_ends_badly_is_status_1() {
    assert_eq!(editor().exit().0, 1);
    let folder = Folder::with(&[]);
    for (args, input, reason) in [
        (&["lsp"][..], "", "shutdown"),
        (&["lsp", "--stdio"], "hello\n", "malformed header"),
        (&["lsp", "--api", "absent.api"], "", "absent.api"),
    ] {
        let (status, output, errors) = folder.phi(args, input.as_bytes());
        assert!(status == 1 && output.is_empty() && errors.contains(reason), "{errors}");
    }
}
