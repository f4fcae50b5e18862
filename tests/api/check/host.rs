//! An engine's own API.

use phiscript::check::Severity;
use phiscript::{Engine, ErrorKind};

use super::engine;

#[test]
fn a_plugin_with_an_error_is_not_run() {
    let (mut engine, printed) = crate::scripts::engine();
    let error = engine.load_checked("p.phi", "print(1)\nlet o = { a: 1 }\no.b\no.a = 2").unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string()),
        (ErrorKind::Missing, "p.phi:3:3: `o` has no attribute `b`".into())
    );
    assert!(error.report().contains("p.phi:4:3: cannot assign to `a`"));
    assert!(printed.lock().unwrap().is_empty());
    engine.load_checked("p.phi", "let unused = 1; print(2)").unwrap();
    assert_eq!(*printed.lock().unwrap(), ["2"]);
}

#[test]
fn entries_give_a_plugins_parameters_their_types() {
    let (mut engine, plugin) = (Engine::new(), "pub fn twice(n) = n * 2");
    assert_eq!(engine.check_strictly("p.phi", plugin).unwrap()[0].severity(), Severity::Unproven);
    engine.declare_entry("twice", "(n: String) -> Int").unwrap();
    assert_eq!(engine.check("p.phi", plugin).unwrap()[0].code(), "type-mismatch");
    engine.declare_entry("twice", "(n: Int) -> Int").unwrap();
    assert!(engine.check_strictly("p.phi", plugin).unwrap().is_empty());
    assert!(engine.api().unwrap().ends_with("\nentry twice(n: Int) -> Int\n"));
    let error = engine.declare_entry("f", "(n Int)").unwrap_err();
    assert_eq!(error.to_string(), "the signature of `f`: 1:4: expected `:`");
}

#[test]
fn a_check_imports_only_what_a_run_may() {
    let (name, script) = ("tests/scripts/conformance/p.phi", "(import \"lib/shapes.phi\").Circle");
    assert_eq!(engine().check(name, script).unwrap()[0].code(), "missing-attribute");
    let refused = Engine::new().check(name, script).unwrap();
    assert!(refused[0].message().ends_with("this engine allows no imports"));
}

#[test]
fn what_a_script_has_added_to_a_type_is_known_to_the_next() {
    let (mut engine, plugin) = (Engine::new(), "extend Int { get twice = self * 2 }");
    assert!(engine.load_checked("user.phi", "1.twice").is_err());
    for script in [plugin, plugin, "1.twice"] {
        engine.load_checked("p.phi", script).unwrap();
    }
}

#[test]
fn every_signature_of_the_library_can_be_read() {
    let api = Engine::new().api().unwrap();
    assert!(api.contains("fn has(object: ") && api.contains("\ntype List {"));
    let unread: Vec<_> = api.lines().filter(|line| line.contains("(...arguments: Any) -> Any")).collect();
    assert!(unread.is_empty(), "{unread:#?}");
}

#[test]
fn a_checked_plugin_keeps_its_code_when_a_reload_has_an_error() {
    let mut engine = Engine::new();
    let builder = engine.plugin().set("who", "Ada").checked();
    let mut plugin = builder.load_source("p.phi", "pub fn size() = who.len()").unwrap();
    let error = engine.reload_source(&mut plugin, "pub fn size() = who.lenn()").unwrap_err();
    assert_eq!(error.to_string(), "p.phi:1:21: String has no attribute `lenn`: did you mean `len`?");
    assert_eq!(engine.call::<i64>(&plugin, "size", ()).unwrap(), 3);
}

#[derive(phiscript::Host, Clone)]
struct Vec2 {
    pub x: f64,
}

/// Someone who plays.
#[derive(phiscript::Host)]
struct Player {
    /// Hit points.
    pub hp: i64,
    pub pos: Vec2,
    pub items: Vec<String>,
    #[phi(readonly)]
    pub id: u32,
}

#[phiscript::methods]
impl Player {
    /// Takes hit points away.
    pub fn hurt(&mut self, amount: i64) {
        self.hp -= amount;
    }
}

#[test]
fn the_derives_give_the_types_and_docs() {
    let mut engine = Engine::new();
    engine.register::<Player>();
    engine.declare_entry("hit", "(p: Player) -> Null").unwrap();
    let api = engine.api().unwrap();
    for text in [
        "/// Someone who plays.\ntype Player {",
        "/// Hit points.\n  var hp: Int\n",
        "let id: Int\n",
        "/// Takes hit points away.\n  fn hurt(amount: Int) -> Null\n",
    ] {
        assert!(api.contains(text), "{text}\n{}", api.split("Someone who").last().unwrap());
    }
    let mut codes = |body: &str| -> Vec<_> {
        let findings = engine.check_strictly("p.phi", &format!("pub fn hit(p) {{ {body} }}")).unwrap();
        findings.iter().map(|finding| finding.code()).collect()
    };
    assert_eq!(codes("p.hurt(1); p.pos.x += 1.0; p.items.push(p.items[0].trim())"), [""; 0]);
    assert_eq!(
        codes("p.pos.y; p.id = 1; p.items.push(1)"),
        ["missing-attribute", "not-assignable", "type-mismatch"]
    );
}

#[derive(phiscript::Host, Clone)]
enum Priority {
    Low,
    High,
}

#[derive(phiscript::Host)]
struct Card {
    pub priority: Priority,
    pub size: Vec2,
    pub tags: Vec<String>,
}

#[test]
fn a_variants_name_and_reorder_pass_where_they_run() {
    let mut engine = Engine::new();
    let tags = vec!["a".into(), "b".into()];
    engine.set("card", Card { priority: Priority::Low, size: Vec2 { x: 1.0 }, tags }).unwrap();
    engine.load_checked("p.phi", r#"card.priority = "High"; card.tags.reorder([1, 0])"#).unwrap();
    assert_eq!(engine.check("p.phi", r#"card.size = "High""#).unwrap()[0].code(), "type-mismatch");
    assert_eq!(engine.check("p.phi", "[1, 2].reorder([1, 0])").unwrap()[0].code(), "missing-attribute");
}

#[derive(phiscript::Host, Clone, Copy)]
enum Level {
    Low,
    High,
}

#[derive(phiscript::Host, Clone, Default)]
struct Mail {
    pub raw: Vec<u8>,
    pub tags: Vec<String>,
    pub rows: Vec<Vec<i64>>,
}

fn mail_engine() -> Engine {
    let mut engine = Engine::new();
    engine.register::<Level>();
    engine.set("mail", Mail { raw: b"MZ".to_vec(), ..Mail::default() }).unwrap();
    engine.function("total", |numbers: Vec<i64>| numbers.iter().sum::<i64>());
    engine.function("deny", || {
        Err::<i64, _>(phiscript::throw(std::collections::BTreeMap::from([("status".to_owned(), 401)])))
    });
    engine
}

/// Each script has no finding, and gives `true`.
#[track_caller]
fn pass_and_hold(scripts: &[&str]) {
    for script in scripts {
        let mut engine = mail_engine();
        let findings = engine.check("p.phi", script).unwrap();
        assert!(findings.is_empty(), "{script}: {findings:?}");
        assert!(engine.eval::<bool>(script).expect(script), "{script}");
    }
}

/// The message of the one finding in a script that also fails when it runs.
#[track_caller]
fn mistake(script: &str) -> String {
    let mut engine = mail_engine();
    let findings = engine.check("p.phi", script).unwrap();
    assert_eq!(findings.len(), 1, "{script}: {findings:?}");
    assert!(engine.eval::<()>(script).is_err(), "{script}");
    findings[0].message().to_owned()
}

#[test]
fn a_native_may_throw_any_value() {
    pass_and_hold(&[r#"try { deny() } catch e { e.value["status"] == 401 }"#]);
}

#[test]
fn an_enums_constants_are_ordered() {
    pass_and_hold(&[
        "Level.Low < Level.High && Level.High >= Level.Low",
        r#"Level.Low < "High" && "High" > Level.Low"#,
        "{ @: Level.Low } <= Level.High",
    ]);
    assert_eq!(mistake("Level.Low < 1"), "`<` does not take Level and Int");
    assert_eq!(mistake("mail < mail"), "`<` does not take Mail and Mail");
}

#[test]
fn a_hosts_list_is_extended_by_all_that_for_goes_through() {
    pass_and_hold(&[
        r#"mail.raw.extend(b"a"); mail.raw.extend(1..2); mail.raw == [77, 90, 97, 1]"#,
        r#"mail.tags.extend("ab"); mail.tags.extend({ fn iter() = ["c"] }); mail.tags.join() == "abc""#,
        r#"mail.tags.extend(Map.from({ a: 1 })); mail.tags == ["a"]"#,
    ]);
    assert_eq!(mistake(r#"mail.tags.extend(b"a")"#), "the host keeps String here, not Int");
    assert!(mistake("mail.raw.extend(1)").starts_with("`extend` needs"));
}

#[test]
fn a_hosts_bytes_are_compared_with_a_scripts() {
    pass_and_hold(&[
        r#"mail.raw.starts_with(b"MZ") && mail.raw.ends_with(b"Z") && !mail.raw.ends_with(b"M")"#,
        r#"mail.raw.zip(b"a") == [[77, 97]]"#,
    ]);
    let mut engine = mail_engine();
    engine.set("Bytes", 1).unwrap();
    assert!(engine.eval::<bool>(r#"mail.raw.starts_with(b"MZ")"#).unwrap());
}

#[test]
fn the_items_that_do_not_fit_are_named() {
    assert_eq!(
        mistake(r#"mail.rows = [["a"]]"#),
        "the host keeps List<List<Int>> here, not a list that holds a list that holds String"
    );
    assert!(mistake("total([{}])").ends_with("not a list that holds an object"));
}
