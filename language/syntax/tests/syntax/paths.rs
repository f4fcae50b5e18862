//! Paths into a value.

use phiscript_syntax::Selector::{self, Decoratee, Index};
use phiscript_syntax::{Selectors, parse_path, parse_path_and_value, quote};

fn name(text: &str) -> Selector {
    Selector::Name(text.to_owned())
}

fn bare(selectors: Selectors<'_>) -> Vec<Selector> {
    selectors.into_iter().map(|(selector, _)| selector).collect()
}

fn alone(path: &str) -> Option<Vec<Selector>> {
    parse_path(path).map(bare)
}

fn before_value(path: &str) -> Option<Vec<Selector>> {
    let text = format!("{path}=x=1");
    parse_path_and_value(&text).filter(|(_, value)| *value == "x=1").map(|(selectors, _)| bare(selectors))
}

#[test]
fn a_path_means_the_same_alone_and_before_a_value() {
    let cases = [
        ("a.my-é[0]", vec![name("a"), name("my-é"), Index(0)]),
        (".a b.@", vec![name("a b"), Decoratee]),
        (r#""a.b"."c=d"["]"][ "@"]."""#, vec![name("a.b"), name("c=d"), name("]"), name("@"), name("")]),
        (r#""\u00e9\/\\u{"["\u{e9}"][r"\"]"#, vec![name(r"é/\u{"), name("é"), name(r"\")]),
        (r#""""a""""#, vec![name("a")]),
        (r#""a"#, vec![name("\"a")]),
        ("[+1][007][-1][0x10][1_000][ 2]", [1, 7, -1, 16, 1000, 2].map(Index).into()),
        ("[4294967296]", vec![Index(1 << 32)]),
    ];
    for (path, expected) in cases {
        assert_eq!(alone(path).as_ref(), Some(&expected), "{path}");
        assert_eq!(before_value(path), Some(expected), "{path}");
    }
}

#[test]
fn malformed_paths_are_refused() {
    let huge = "a[9223372036854775808]";
    for path in
        ["", ".", "a.", "a..b", "a[", "a[]", "a[0", "a[x]", "a[1.5]", "a[0]b", "\"a\"b", "a[\"\\(1)\"]", huge]
    {
        assert_eq!((alone(path), before_value(path)), (None, None), "{path}");
    }
    assert_eq!(parse_path_and_value("a.b"), None);
}

#[test]
fn before_a_value_names_end_at_the_sign_and_are_quoted_as_in_json() {
    assert_eq!(alone("a=b"), Some(vec![name("a=b")]));
    assert_eq!(parse_path_and_value("a=b"), Some((vec![(name("a"), "a")], "b")));
    for (path, when_alone, when_before) in [(" \"a\"", " \"a\"", "a"), (r#""\u{61}""#, "a", r#""\u{61}""#)] {
        assert_eq!(
            (alone(path), before_value(path)),
            (Some(vec![name(when_alone)]), Some(vec![name(when_before)]))
        );
    }
}

#[test]
fn any_name_can_be_quoted_in_a_path_of_any_length() {
    let mut random = fastrand::Rng::with_seed(1);
    let alphabet: Vec<char> = "a.[]=@\"\\(u{ \n\u{1b}é日".chars().collect();
    let (mut path, mut expected) = (String::new(), Vec::new());
    for _ in 0..3000 {
        let text: String =
            (0..random.usize(..80)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        path += &if random.bool() { format!(".{}", quote(&text)) } else { format!("[{}]", quote(&text)) };
        expected.push(name(&text));
    }
    assert!(alone(&path).as_ref() == Some(&expected) && before_value(&path) == Some(expected));
}
