//! From a pattern's tree to its meaning, which is mostly the work of building its classes of characters.
//!
//! To ignore case, `regex-syntax` visits each character of a class, so `(?i)[\s\S]` takes it milliseconds, and it
//! cannot be stopped. Such classes are therefore worked out here, from the few characters that have a case, and put
//! back into the tree as plain ranges.

use std::sync::LazyLock;

use phiscript_runtime::{Outcome, Vm, fail};
use regex_syntax::ast::{
    self, Ast, ClassBracketed, ClassSet, ClassSetBinaryOpKind, ClassSetItem, Flag, FlagsItemKind, Span,
};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::pattern::invalid;
use crate::table::excerpt;

/// Bounds the one step in which the library translates the whole tree.
const MOST_FUEL: usize = 5_000_000;
/// The fuel for a character or a range in a class, and for merging one class into another.
const RANGE_FUEL: usize = 50;
const MERGE_FUEL: usize = 4000;
/// The most memory that the work of one unit of that fuel takes.
const BYTES_PER_FUEL: usize = 4;

/// Every character that ignoring case makes equal to another.
static CASED: LazyLock<ClassUnicode> = LazyLock::new(|| {
    characters(regex_syntax::parse(r"(?i)\p{Changes_When_Casemapped}").expect("the property exists"))
});

pub(super) fn translate(vm: &mut Vm, text: &str, mut tree: Ast) -> Outcome<Hir> {
    Classes { vm, text, ignores_case: false, is_unicode: true, fuel: 0 }.visit(&mut tree)?;
    Translator::new().translate(text, &tree).map_err(|error| invalid(text, error.kind(), error.span()))
}

struct Classes<'a> {
    vm: &'a mut Vm,
    text: &'a str,
    /// The flags `i` and `u` at this point of the pattern.
    ignores_case: bool,
    is_unicode: bool,
    /// What translating the tree so far will take.
    fuel: usize,
}

impl Classes<'_> {
    fn visit(&mut self, tree: &mut Ast) -> Outcome<()> {
        let item = match tree {
            Ast::Flags(set) => {
                self.set_flags(&set.flags);
                return Ok(());
            }
            Ast::Group(group) => {
                let outer = (self.ignores_case, self.is_unicode);
                group.flags().into_iter().for_each(|flags| self.set_flags(flags));
                self.visit(&mut group.ast)?;
                (self.ignores_case, self.is_unicode) = outer;
                return Ok(());
            }
            Ast::Repetition(repetition) => return self.visit(&mut repetition.ast),
            Ast::Alternation(choices) => return choices.asts.iter_mut().try_for_each(|it| self.visit(it)),
            Ast::Concat(parts) => return parts.asts.iter_mut().try_for_each(|it| self.visit(it)),
            // These have both cases of every letter already.
            Ast::ClassPerl(_) => return self.owe(MERGE_FUEL),
            Ast::ClassUnicode(class) => ClassSetItem::Unicode((**class).clone()),
            Ast::ClassBracketed(class) => ClassSetItem::Bracketed(class.clone()),
            Ast::Empty(_) | Ast::Literal(_) | Ast::Dot(_) | Ast::Assertion(_) => return Ok(()),
        };
        if !(self.ignores_case && self.is_unicode) {
            return self.owe(fuel_for(&item));
        }
        let class = self.item(&item)?;
        self.owe(MERGE_FUEL + RANGE_FUEL * class.ranges().len())?;
        *tree = written_out(&class, *item.span());
        Ok(())
    }

    fn set_flags(&mut self, flags: &ast::Flags) {
        self.ignores_case = flags.flag_state(Flag::CaseInsensitive).unwrap_or(self.ignores_case);
        self.is_unicode = flags.flag_state(Flag::Unicode).unwrap_or(self.is_unicode);
    }

    /// Pays for work that the library will do on the whole tree.
    fn owe(&mut self, fuel: usize) -> Outcome<()> {
        self.fuel += fuel;
        if self.fuel > MOST_FUEL {
            fail!(Size, "the pattern {} has too many large classes of characters", excerpt(self.text));
        }
        self.vm.spend(fuel)?;
        self.vm.require_room(self.fuel * BYTES_PER_FUEL)
    }

    /// The characters of `item` when case is ignored. As in the library, that comes before a negation.
    fn item(&mut self, item: &ClassSetItem) -> Outcome<ClassUnicode> {
        let range = |first, last| Ok(ClassUnicode::new([ClassUnicodeRange::new(first, last)]));
        let (class, is_negated) = match item {
            ClassSetItem::Empty(_) => return Ok(ClassUnicode::empty()),
            ClassSetItem::Literal(literal) => return range(literal.c, literal.c),
            ClassSetItem::Range(ends) => return range(ends.start.c, ends.end.c),
            ClassSetItem::Perl(_) => return self.named(item, false),
            ClassSetItem::Union(union) => {
                let mut all = ClassUnicode::empty();
                for item in &union.items {
                    all.union(&self.item(item)?);
                    self.vm.spend(RANGE_FUEL + 4 * all.ranges().len())?;
                }
                return Ok(all);
            }
            ClassSetItem::Ascii(class) => (self.named(item, class.negated)?, class.negated),
            ClassSetItem::Unicode(class) => (self.named(item, class.is_negated())?, class.is_negated()),
            ClassSetItem::Bracketed(class) => (self.set(&class.kind)?, class.negated),
        };
        let mut class = self.in_both_cases(class)?;
        if is_negated {
            class.negate();
        }
        Ok(class)
    }

    fn set(&mut self, set: &ClassSet) -> Outcome<ClassUnicode> {
        let operation = match set {
            ClassSet::Item(item) => return self.item(item),
            ClassSet::BinaryOp(operation) => operation,
        };
        let mut left = self.set(&operation.lhs).and_then(|class| self.in_both_cases(class))?;
        let right = self.set(&operation.rhs).and_then(|class| self.in_both_cases(class))?;
        match operation.kind {
            ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ClassSetBinaryOpKind::Difference => left.difference(&right),
            ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
        }
        Ok(left)
    }

    /// The characters of a class with a name when case matters, or all others.
    fn named(&mut self, item: &ClassSetItem, wants_others: bool) -> Outcome<ClassUnicode> {
        self.vm.spend(fuel_for(item))?;
        let meaning = Translator::new().translate(self.text, &bracketed(item.clone()));
        let mut class = characters(meaning.map_err(|error| invalid(self.text, error.kind(), error.span()))?);
        if wants_others {
            class.negate();
        }
        Ok(class)
    }

    fn in_both_cases(&mut self, mut class: ClassUnicode) -> Outcome<ClassUnicode> {
        let mut cased = class.clone();
        cased.intersect(&CASED);
        self.vm.spend(MERGE_FUEL + 20 * cased.iter().map(ClassUnicodeRange::len).sum::<usize>())?;
        cased.case_fold_simple();
        class.union(&cased);
        Ok(class)
    }
}

/// What the library takes to build a class in which case matters.
fn fuel_for(item: &ClassSetItem) -> usize {
    fn for_set(set: &ClassSet) -> usize {
        match set {
            ClassSet::Item(item) => fuel_for(item),
            ClassSet::BinaryOp(operation) => MERGE_FUEL + for_set(&operation.lhs) + for_set(&operation.rhs),
        }
    }
    match item {
        ClassSetItem::Empty(_) | ClassSetItem::Literal(_) | ClassSetItem::Range(_) => RANGE_FUEL,
        ClassSetItem::Ascii(_) | ClassSetItem::Perl(_) => MERGE_FUEL,
        // `\p{Age=…}` merges a table for each version of Unicode.
        ClassSetItem::Unicode(class) if matches!(class.kind, ast::ClassUnicodeKind::NamedValue { .. }) => {
            18 * MERGE_FUEL
        }
        ClassSetItem::Unicode(_) => 3 * MERGE_FUEL,
        ClassSetItem::Bracketed(class) => MERGE_FUEL + for_set(&class.kind),
        ClassSetItem::Union(union) => union.items.iter().map(fuel_for).sum(),
    }
}

/// The characters of a translated class. One of a single character has become a literal.
fn characters(meaning: Hir) -> ClassUnicode {
    match meaning.into_kind() {
        HirKind::Class(Class::Unicode(class)) => class,
        HirKind::Literal(literal) => ClassUnicode::new(
            String::from_utf8_lossy(&literal.0).chars().map(|c| ClassUnicodeRange::new(c, c)),
        ),
        _ => ClassUnicode::empty(),
    }
}

fn bracketed(item: ClassSetItem) -> Ast {
    Ast::class_bracketed(ClassBracketed { span: *item.span(), negated: false, kind: ClassSet::Item(item) })
}

/// `(?-i:[…])` with the ranges of `class`.
fn written_out(class: &ClassUnicode, span: Span) -> Ast {
    let literal = |c| ast::Literal { span, kind: ast::LiteralKind::Verbatim, c };
    let range = |range: &ClassUnicodeRange| {
        ClassSetItem::Range(ast::ClassSetRange {
            span,
            start: literal(range.start()),
            end: literal(range.end()),
        })
    };
    let ranges = ClassSetItem::Union(ast::ClassSetUnion { span, items: class.iter().map(range).collect() });
    let flags = [FlagsItemKind::Negation, FlagsItemKind::Flag(Flag::CaseInsensitive)];
    let flags = ast::Flags { span, items: flags.map(|kind| ast::FlagsItem { span, kind }).into() };
    Ast::group(ast::Group {
        span,
        kind: ast::GroupKind::NonCapturing(flags),
        ast: Box::new(bracketed(ranges)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_other_character_has_a_case() {
        let mut uncased = CASED.clone();
        uncased.negate();
        for range in uncased.iter() {
            // A character and its other case could be in one range, so each is tried alone.
            for c in (range.start()..=range.end()).take_while(|c| *c < '\u{20000}') {
                let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
                class.case_fold_simple();
                assert_eq!(class.ranges(), [ClassUnicodeRange::new(c, c)]);
            }
        }
    }
}
