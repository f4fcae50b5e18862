//! What the text of a YAML scalar means, and which strings may go without quotes.

use phiscript_runtime::{Outcome, Vm};

use crate::formats::output::is_unprintable;
use crate::text::buffer::pieces;

pub enum Scalar<'a> {
    Null,
    Bool(bool),
    /// Its digits, with their sign, and their base.
    Int(&'a str, u32),
    Float,
    /// Infinite, or not a number.
    Special(f64),
    Text,
}

/// A scalar without quotes, by the core schema of YAML 1.2. The exception is `0644`, which stays the octal
/// number that it is in 1.1, because that is what Kubernetes and Ansible files mean by it.
pub fn resolve(text: &str) -> Scalar<'_> {
    let is_number = |digits: &str, radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match (text, unsigned) {
        ("" | "~" | "null" | "Null" | "NULL", _) => Scalar::Null,
        ("true" | "True" | "TRUE", _) => Scalar::Bool(true),
        ("false" | "False" | "FALSE", _) => Scalar::Bool(false),
        (".nan" | ".NaN" | ".NAN", _) => Scalar::Special(f64::NAN),
        (_, ".inf" | ".Inf" | ".INF") if text.starts_with('-') => Scalar::Special(f64::NEG_INFINITY),
        (_, ".inf" | ".Inf" | ".INF") => Scalar::Special(f64::INFINITY),
        _ if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') => Scalar::Text,
        _ if text.starts_with("0x") && is_number(&text[2..], 16) => Scalar::Int(&text[2..], 16),
        _ if text.starts_with("0o") && is_number(&text[2..], 8) => Scalar::Int(&text[2..], 8),
        _ if unsigned.starts_with('0') && is_number(unsigned, 8) => Scalar::Int(text, 8),
        // As a number, `089` would lose its zero.
        _ if unsigned.starts_with('0') && is_number(unsigned, 10) => Scalar::Text,
        _ if is_number(unsigned, 10) => Scalar::Int(text, 10),
        _ if text.parse::<f64>().is_ok() => Scalar::Float,
        _ => Scalar::Text,
    }
}

/// Whether `text` can be written without quotes, outside brackets, and be a string to every YAML reader.
/// Readers differ on what is a number, a date or a time, but all of those start with a digit, a sign or a dot.
pub fn can_be_plain(vm: &mut Vm, text: &str) -> Outcome<bool> {
    const WORDS: [&str; 11] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null", "nan", "inf"];
    let is_exponent = || text.starts_with(['e', 'E']) && text[1..].parse::<i128>().is_ok();
    let fits = |before, c: char| {
        (c.is_alphanumeric() || c == ' ' || c.is_ascii_punctuation())
            && !matches!((before, c), (':', ' ') | (' ', '#'))
    };
    Ok(text.starts_with(|c: char| c.is_alphabetic() || c == '/')
        && !text.ends_with([' ', ':'])
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
        && all_neighbours(vm, text, fits)?
        && !is_exponent())
}

/// Whether `text` has several lines that a `|` block keeps as they are, even through an editor.
pub fn can_be_literal(vm: &mut Vm, text: &str) -> Outcome<bool> {
    let is_blank = |c: char| c != '\n' && c.is_whitespace();
    let fits = |before, c| match c {
        '\n' => !is_blank(before),
        '\t' => before != '\n',
        _ => !is_unprintable(c),
    };
    Ok(text.contains('\n')
        && !text.starts_with(char::is_whitespace)
        && !text.ends_with("\n\n")
        && !text.ends_with(is_blank)
        && all_neighbours(vm, text, fits)?)
}

/// Whether each character `fits` after the one before it. It pays as it goes, so that limits hold in a long text.
fn all_neighbours(vm: &mut Vm, text: &str, fits: impl Fn(char, char) -> bool) -> Outcome<bool> {
    let mut before = '\0';
    for piece in pieces(text) {
        vm.spend(piece.len())?;
        if !piece.chars().all(|c| fits(std::mem::replace(&mut before, c), c)) {
            return Ok(false);
        }
    }
    Ok(true)
}
