//! Variants of a pattern, and its width.

use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

/// A class of more ranges than this, such as `\w`, takes a large automaton.
const FEW_RANGES: usize = 16;

/// A pattern with no groups for the same texts with their characters in reverse order. It compiles to far less than
/// one for their bytes in reverse order, since UTF-8 is made to be read forwards.
pub(super) fn reversed(pattern: &Hir) -> Hir {
    match pattern.kind() {
        HirKind::Empty | HirKind::Class(_) => pattern.clone(),
        HirKind::Literal(literal) => {
            Hir::literal(String::from_utf8_lossy(&literal.0).chars().rev().collect::<String>().into_bytes())
        }
        HirKind::Look(look) => Hir::look(look.reversed()),
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(reversed(&repetition.sub))),
        HirKind::Capture(group) => reversed(&group.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().rev().map(reversed).collect()),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(reversed).collect()),
    }
}

/// A pattern that matches ASCII text in the same way, but whose large classes have nothing else. Sets `is_cut` if
/// there was one.
pub(super) fn narrowed(pattern: &Hir, is_cut: &mut bool) -> Hir {
    let mut narrow = |part: &Hir| narrowed(part, is_cut);
    match pattern.kind() {
        HirKind::Class(Class::Unicode(class)) if class.ranges().len() > FEW_RANGES && !class.is_ascii() => {
            let mut ascii = ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7f')]);
            ascii.intersect(class);
            *is_cut = true;
            Hir::class(Class::Unicode(ascii))
        }
        HirKind::Empty | HirKind::Class(_) | HirKind::Literal(_) | HirKind::Look(_) => pattern.clone(),
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(narrow(&repetition.sub))),
        HirKind::Capture(group) => {
            Hir::capture(Capture { index: group.index, name: None, sub: Box::new(narrow(&group.sub)) })
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(narrow).collect()),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(narrow).collect()),
    }
}

/// About how many states of the pattern's automaton a search can visit at one offset. That bounds the work for a byte,
/// and is much less than the number of states: of the hundreds that `\w` has, one is alive at a time.
pub(super) fn width(pattern: &Hir) -> usize {
    let sum = |parts: &[Hir]| parts.iter().map(width).fold(0, usize::saturating_add);
    let is_literal = |choice: &Hir| matches!(choice.kind(), HirKind::Literal(_));
    match pattern.kind() {
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => 1,
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min).max(1);
            width(&repetition.sub).saturating_add(1).saturating_mul(copies as usize)
        }
        HirKind::Capture(group) => width(&group.sub).saturating_add(2),
        HirKind::Concat(parts) => sum(parts),
        // These become a tree, in which one branch is followed from each start.
        HirKind::Alternation(choices) if choices.iter().all(is_literal) => {
            2 * choices.iter().map(width).max().unwrap_or(0) + choices.len() / 4
        }
        HirKind::Alternation(choices) => sum(choices).saturating_add(1),
    }
}
