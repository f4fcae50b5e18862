//! Runs the checker on a text, in which `«` and `»` mark the places that it must report.

use std::sync::Arc;

use phiscript_checker::api::Api;
use phiscript_checker::{Analysis, Finding, Import, Options, Place, Program, Severity};
use phiscript_syntax::Source;

const HOST: &str = "phi-api 1
/// Where the server runs.
let region: String
fn spawn(name: String, hp?: Int) -> Player
fn find(name: String) -> Player?
fn later(callback: Function) -> Null
fn each_player(visit: fn(Player) -> Bool) -> Null
type Vec2 { var x: Float  var y: Float }
type Player {
  static fn new(name: String) -> Player
  let id: Int
  /// Hit points.
  var hp: Int
  var pos: Vec2
  var items: List<String>
  fn hurt(amount: Int) -> Null
  fn attack(target: Player) -> Null
}
dynamic type Table {}
let table: Table
entry on_hit(player: Player, damage: Int) -> Bool
";

const INTERFACES: &str = "phi-api 2
interface Pricing {
  /// With tax.
  fn price(net: Int) -> Int
  optional fn is_free(net: Int) -> Bool
}
interface Stage {
  fn label() -> String
  fn process(player: Player) -> Null
  optional fn successor() -> Stage?
}
interface Job { fn label() -> String  fn process(text: String, times: Int) -> String }
interface Sized { fn len() -> Int }
type Shop { var pricing: Pricing  var stages: List<Stage> }
type Flat { fn price(net: Int) -> Int }
type Tag { fn price(name: String) -> Int }
module rates { fn price(net: Int) -> Int }
let shop: Shop
let standard: Pricing
let flat: Flat
let tag: Tag
fn install(pricing: Pricing?) -> Null
fn cheaper(a: Pricing, b: Pricing) -> Pricing
fn configure(how: Pricing | Map<String, Int>) -> Null
fn measure(thing: Sized) -> Int
fn audit(flat: Flat) -> Null
entry make_pricing() -> Pricing
implement Pricing
implement Stage
implement Job
interface Counter { fn convert(text: String) -> Int }
interface Scorer { fn convert(player: Player) -> Int }
interface Sorter { fn arrange(names: List<String>) -> Null }
implement Sorter
implement Counter
implement Scorer
";

const SHAPES: &str = "/// A square.
pub let Square = {
  /// The length of a side.
  side?
  area = side * side
}
pub fn describe(shape) = shape.name
";

pub fn api() -> Api {
    let mut api: Api = include_str!("library.api").parse().unwrap();
    api.merge(HOST.parse().unwrap());
    api.merge(INTERFACES.parse().unwrap());
    api
}

pub fn analyse<T>(text: &str, options: Options, ask: impl FnOnce(&mut Analysis) -> T) -> T {
    let script = |name: &str, text: &str| Arc::new(Source::new(name, text));
    let program = Program::load(script("main.phi", text), |_, path| match path {
        "shapes.phi" => Import::Script(script(path, SHAPES)),
        "broken.phi" => Import::Script(script(path, "pub let a = (")),
        "main.phi" => Import::Script(script(path, text)),
        _ => Import::by_extension(path.as_ref()).unwrap_or(Import::Failed("no such file".into())),
    });
    ask(&mut Analysis::new(&program, &api(), options))
}

pub fn text_at(place: &Place) -> &str {
    &place.source.text()[place.span.range()]
}

pub fn findings(text: &str, strict: bool) -> Vec<Finding> {
    let text = text.replace(['«', '»'], "");
    let mut findings = analyse(&text, Options { strict, queries: false }, |it| it.findings().to_vec());
    findings.retain(|finding| finding.code != "unused-name");
    findings
}

/// `text` with the places of `findings` marked.
pub fn marked(text: &str, findings: &[Finding]) -> String {
    let mut text = text.replace(['«', '»'], "");
    let spans = findings.iter().map(|finding| finding.place.span);
    let mut marks: Vec<_> = spans.flat_map(|span| [(span.start, '«'), (span.end, '»')]).collect();
    marks.sort();
    marks.dedup();
    marks.into_iter().rev().for_each(|(at, mark)| text.insert(at as usize, mark));
    text
}

/// Each text has findings at its marks and nowhere else, all of this kind.
#[track_caller]
pub fn reports(severity: Severity, code: &str, texts: &[&str]) {
    for text in texts {
        let findings = findings(text, severity == Severity::Unproven);
        assert_eq!(marked(text, &findings), *text, "{findings:#?}");
        assert!(!findings.is_empty(), "{text} marks nothing");
        assert!(
            findings.iter().all(|it| (it.severity, it.code) == (severity, code)),
            "{text}\n{findings:#?}"
        );
    }
}

#[track_caller]
pub fn passes(strict: bool, texts: &[&str]) {
    for text in texts {
        assert_eq!(findings(text, strict), [], "{text}");
    }
}
