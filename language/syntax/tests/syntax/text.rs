//! Encodings, positions, documentation and suggestions.

use phiscript_syntax::{Position, Source, decode, doc_comment, nearest, outline, parse, quote};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marked_encodings_are_decoded() {
    let marked = "\u{feff}\"é😀\"";
    for bytes in [marked.into(), utf16(marked, u16::to_le_bytes), utf16(marked, u16::to_be_bytes)] {
        assert_eq!(decode(&bytes).unwrap(), "\"é😀\"");
    }
    assert_eq!(outline(&parse("\u{feff}#!/bin/phi\r\n1").file), "1");
}

#[test]
fn other_bytes_are_refused_with_their_position() {
    let refusal = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
    assert!(refusal(b"a\n\xc3\xa9\xe9").starts_with("2:2: invalid UTF-8 (byte 0xE9)"));
    assert!(refusal(&utf16("let", u16::to_le_bytes)).contains("UTF-16 without a byte-order mark"));
    assert!(refusal(b"\xff\xfea\0\0\xd8").starts_with("1:2: invalid UTF-16"));
    assert!(refusal(b"\xff\xfea\0b").contains("middle of a character"));
    assert!(refusal(b"\xff\xfe\0\0").contains("UTF-32"));
}

#[test]
fn columns_count_characters_and_lines_end_as_the_lexer_sees_them() {
    for line_break in ["\n", "\r\n", "\r"] {
        let source = Source::new("", ["a", "é😀b", ""].join(line_break));
        let at = source.text().find('b').unwrap() as u32;
        assert_eq!(source.position(at), Position { line: 2, column: 3 });
        assert_eq!([0, 1, 2, 3, 4].map(|line| source.line(line)), ["", "a", "é😀b", "", ""]);
    }
}

#[test]
fn documentation_is_the_marked_lines_directly_above() {
    let text = "/// Lost\n\n/// One\n///  two\nlet a = {\n  /// Inner\n  b: 1 /// Trailing\n  c: 2\n}";
    let docs = |name| doc_comment(text, &parse(text).file, text.find(name).unwrap() as u32);
    assert_eq!(docs("a =").unwrap(), "One\n two");
    assert_eq!(docs("b:").unwrap(), "Inner");
    assert_eq!(docs("c:"), None);
}

#[test]
fn only_a_close_name_is_suggested() {
    let names = ["port", "host", "replicas", "x"];
    let guesses = ["prot", "HOST", "replcia", "volume", "y"].map(|name| nearest(name, names));
    assert_eq!(guesses, [Some("port"), Some("host"), Some("replicas"), None, None]);
}

#[test]
fn quoted_text_reads_back() {
    let text = "\"\\(a)\n\u{1b}\u{202e}é";
    assert_eq!(quote(text), r#""\"\\(a)\n\u001b\u202eé""#);
    assert_eq!(outline(&parse(&quote(text)).file), quote(text));
}
