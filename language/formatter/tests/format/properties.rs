//! Comments, spaces and line breaks go between any tokens of the style cases.

use phiscript_format::format;
use phiscript_syntax::{outline, parse, token_spans};

fn comments(text: &str) -> Vec<String> {
    let words = |text: &str| text.split_whitespace().collect();
    parse(text).file.comments.iter().map(|comment| words(&text[comment.span.range()])).collect()
}

fn disturb(source: &str, random: &mut fastrand::Rng) -> String {
    let mut text = source.to_owned();
    for n in 0..random.usize(1..12) {
        let tokens = token_spans(&text);
        let Some(token) = random.choice(&tokens) else { break };
        let insertion = match random.u8(..12) {
            0 | 1 => format!("// c{n}\n"),
            2 => format!("\n/// c{n}\n"),
            3 | 4 => format!("/* c{n} */"),
            5 => format!("/* c{n}\n * more */"),
            6 => format!("/* c{n} {}*/", "wide ".repeat(random.usize(..20))),
            7 => "\n\n".to_owned(),
            8 => ["\t", ";", ",", "\r"][random.usize(..4)].to_owned(),
            _ => "\n".to_owned(),
        };
        let mut changed = text.clone();
        changed.insert_str(if random.bool() { token.start } else { token.end } as usize, &insertion);
        if parse(&changed).errors.is_empty() {
            text = changed;
        }
    }
    text
}

#[test]
fn any_layout_keeps_its_meaning_and_comments_and_settles() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in crate::style::cases() {
        for _ in 0..100 {
            let text = disturb(case.source, &mut random);
            let result = format(&text).unwrap_or_else(|error| panic!("{error:?}:\n{text}"));
            assert_eq!(outline(&parse(&result).file), outline(&parse(&text).file), "{text}");
            assert_eq!(comments(&result), comments(&text), "{text}");
            assert_eq!(format(&result).unwrap(), result, "{text}");
        }
    }
}
