use phiscript_checker::api::{Api, Signature, Type};

/// Files of version 1 are kept by hosts, so this text must always read.
const VERSION_1: &str = r#"phi-api 1

/// Where the server runs.
///
/// Set at start.
let region: String?

fn print(...values: Any) -> Null

module math {
  let pi: Float
  fn "odd \"name\"\u{a}"(x: Int | Float, by?: (fn(T) -> U)?) -> Map<String, List<U>>
}

/// Someone who plays.
dynamic type Player {
  call() -> Player
  static fn new(name: String) -> Player
  /// Hit points.
  var hp: Int
  let tag: "T"
  let at: [Int, Float]
}

entry on_hit(player: Player, damage: Int) -> Bool
"#;

/// So must this one of version 2.
const VERSION_2: &str = r#"phi-api 2

fn install(pricing: Pricing) -> Null

/// What things cost.
interface Pricing {
  static fn flat(fee: Int) -> Pricing
  /// With tax.
  fn price(net: Int) -> Int
  /// Whether nothing is charged.
  optional fn is_free(net: Int) -> Bool
  fn optional(interface: Int) -> Null
}

interface "Map" {
}

entry start() -> Null

implement Pricing

implement Map
"#;

#[test]
fn a_file_with_interfaces_is_of_version_2() {
    let mut api: Api = VERSION_2.parse().unwrap();
    assert_eq!(api.to_string(), VERSION_2);
    assert_eq!(Vec::from_iter(&api.types[0].optional), ["is_free"]);
    api.merge(VERSION_2.parse().unwrap());
    assert_eq!(api.implemented, ["Pricing", "Map"]);
    api.types.clear();
    api.implemented.clear();
    assert!(api.to_string().starts_with("phi-api 1\n"));
}

#[test]
fn the_words_of_version_2_are_still_names() {
    let text = "phi-api 1\n\nlet interface: implement\n\nfn implement(optional: interface) -> optional\n\n\
                type interface {\n  let optional: optional\n  fn interface() -> interface\n}\n\n\
                entry implement() -> implement\n";
    assert_eq!(text.parse::<Api>().unwrap().to_string(), text);
}

#[test]
fn a_file_reads_and_writes_back_the_same() {
    let api: Api = VERSION_1.parse().unwrap();
    assert_eq!(api.to_string(), VERSION_1);
    assert_eq!(api.globals[0].doc, "Where the server runs.\n\nSet at start.");
    assert_eq!((api.types[0].members.len(), api.types[0].statics.len()), (3, 1));
    assert_eq!(format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n")).parse(), Ok(api));
}

#[test]
fn signatures_and_types_parse_alone() {
    let signature: Signature = "(text: String, fill?: String) -> T?".parse().unwrap();
    assert!(signature.parameters[1].optional);
    assert_eq!(signature.result, Type::Union(vec![Type::Variable('T'), Type::Null]));
    assert_eq!("List".parse::<Type>().unwrap().to_string(), "List<Any>");
}

#[test]
fn a_bad_file_is_refused_with_its_position() {
    let deep = format!("phi-api 1 let a: {}", "List<".repeat(100_000));
    for (text, error) in [
        ("", "1:1: not an API file, which starts with `phi-api 1` or `phi-api 2`"),
        ("phi-api 3", "1:9: version 3 needs a newer Phi: this one reads 2"),
        ("phi-api 1\ninterface A {}", "2:1: `interface` needs `phi-api 2`"),
        ("phi-api 2\ninterface A { optional let a: Int }", "2:24: expected `fn`"),
        ("phi-api 2\ndynamic interface A {}", "2:9: expected `type`"),
        ("phi-api 1\nfn f(a Int) -> Int", "2:8: expected `:`"),
        ("phi-api 1\nlet \"a: Int\n", "2:5: this name has no closing quote"),
        ("phi-api 1\nfn f(...a: Int, b: Int) -> Int", "2:17: no parameter can follow one with `...`"),
        (&deep, "1:178: nested more than 32 deep"),
    ] {
        assert_eq!(text.parse::<Api>().unwrap_err().to_string(), error);
    }
}

#[test]
fn a_cut_file_never_panics() {
    for text in [VERSION_1, VERSION_2] {
        let cuts = text.char_indices().map(|(at, _)| text[..at].parse::<Api>());
        assert!(cuts.filter(Result::is_err).count() > 200);
    }
}
