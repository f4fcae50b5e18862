//! Compiling patterns within bounds, and keeping the latest ones.

use std::convert::Infallible;
use std::sync::Arc;

use phiscript_runtime::{Outcome, RunId, Vm, fail};
use regex_automata::nfa::thompson::{self, NFA, State};
use regex_syntax::ast::{self, Ast, ClassSetBinaryOp, ClassSetItem, Flag, GroupKind};
use regex_syntax::hir::translate::Translator;

use crate::table::excerpt;

// Compiling cannot be interrupted, so these keep it to some milliseconds and to a small stack.
pub(super) const MOST_BYTES: usize = 8 << 10;
const MOST_NESTING: u32 = 64;
const MOST_COMPILED_BYTES: usize = 2 << 20;
const MOST_CLASS_FUEL: usize = 5_000_000;

/// How many compiled patterns an engine caches, and their total size.
const KEPT: usize = 32;
const KEPT_BYTES: usize = 2 * MOST_COMPILED_BYTES;

pub(super) struct Pattern {
    text: String,
    pub(super) nfa: NFA,
    /// Which bytes can begin a match, so that a search can skip the others. `None` if a match can be empty.
    pub(super) first_bytes: Option<[bool; 256]>,
    /// The fuel that compiling it took.
    price: usize,
}

/// The cache of compiled patterns, the most recently used last, each with the last run that paid for it.
/// A run pays for compiling a pattern even if it is cached, so that its fuel does not depend on earlier runs.
#[derive(Default)]
struct Kept(Vec<(Arc<Pattern>, RunId)>);

pub(super) fn compiled(vm: &mut Vm, text: &str) -> Outcome<Arc<Pattern>> {
    if text.len() > MOST_BYTES {
        fail!(Size, "the pattern is too long: the most is {MOST_BYTES} bytes");
    }
    vm.spend(16 + text.len() / 8)?;
    let (run, kept) = (vm.run_id(), &mut vm.state::<Kept>().0);
    let pattern = match kept.iter().rposition(|(known, _)| known.text == text).map(|at| kept.remove(at)) {
        Some((pattern, payer)) if payer == run => pattern,
        Some((pattern, _)) => vm.spend(pattern.price).map(|()| pattern)?,
        None => Arc::new(compile(vm, text)?),
    };
    let kept = &mut vm.state::<Kept>().0;
    kept.push((pattern.clone(), run));
    while kept.len() > KEPT
        || kept.iter().map(|(known, _)| known.nfa.memory_usage()).sum::<usize>() > KEPT_BYTES
    {
        kept.remove(0);
    }
    Ok(pattern)
}

fn compile(vm: &mut Vm, text: &str) -> Outcome<Pattern> {
    let invalid = |why: &dyn std::fmt::Display, span: &ast::Span| {
        let position = text[..span.start.offset].chars().count();
        fail!(Data, "the pattern {} is not valid at position {position}: {why}", excerpt(text))
    };
    let parsing = 2000 + 100 * text.len();
    vm.spend(parsing)?;
    let tree = match ast::parse::ParserBuilder::new().nest_limit(MOST_NESTING).build().parse(text) {
        Ok(tree) => tree,
        Err(error) => return invalid(error.kind(), error.span()),
    };
    let Ok(classes) = ast::visit(&tree, ClassFuel::default());
    if classes > MOST_CLASS_FUEL {
        fail!(Size, "the pattern {} has too many large classes of characters", excerpt(text));
    }
    vm.spend(classes)?;
    let meaning = match Translator::new().translate(text, &tree) {
        Ok(meaning) => meaning,
        Err(error) => return invalid(error.kind(), error.span()),
    };
    vm.check_clock()?;
    let config = thompson::Config::new().nfa_size_limit(Some(MOST_COMPILED_BYTES));
    let Ok(nfa) = thompson::Compiler::new().configure(config).build_from_hir(&meaning) else {
        fail!(
            Size,
            "the pattern {} is too large: it may compile to {MOST_COMPILED_BYTES} bytes",
            excerpt(text)
        );
    };
    let building = 4 * nfa.memory_usage();
    vm.spend(building)?;
    Ok(Pattern {
        text: text.to_owned(),
        first_bytes: first_bytes(&nfa),
        nfa,
        price: parsing + classes + building,
    })
}

fn first_bytes(nfa: &NFA) -> Option<[bool; 256]> {
    let (mut bytes, mut seen, mut work) =
        ([false; 256], vec![false; nfa.states().len()], vec![nfa.start_anchored()]);
    while let Some(id) = work.pop() {
        if std::mem::replace(&mut seen[id.as_usize()], true) {
            continue;
        }
        let mut allow =
            |range: &thompson::Transition| bytes[range.start.into()..=range.end.into()].fill(true);
        match nfa.state(id) {
            State::ByteRange { trans } => allow(trans),
            State::Sparse(sparse) => sparse.transitions.iter().for_each(allow),
            State::Look { next, .. } | State::Capture { next, .. } => work.push(*next),
            State::Union { alternates } => work.extend(alternates),
            State::BinaryUnion { alt1, alt2 } => work.extend([alt1, alt2]),
            State::Fail => {}
            State::Dense(_) | State::Match { .. } => return None,
        }
    }
    Some(bytes)
}

/// Estimates the work of building a pattern's classes. To ignore case, `regex-syntax` visits each
/// character of a class, so a short pattern can take long.
#[derive(Default)]
struct ClassFuel {
    building: usize,
    characters: usize,
    ignores_case: bool,
}

impl ClassFuel {
    const ITEM: usize = 2000;
    const NAMED: usize = 15_000;
    const ALL_CHARACTERS: usize = char::MAX as usize;
    /// About how many characters it visits for `\w`. It skips the ranges that have no letter with a case.
    const WORD_CHARACTERS: usize = 50_000;

    fn characters_of(class: &ast::ClassUnicode) -> usize {
        let name = match &class.kind {
            ast::ClassUnicodeKind::OneLetter(_) => "",
            ast::ClassUnicodeKind::Named(name) | ast::ClassUnicodeKind::NamedValue { value: name, .. } => {
                name
            }
        };
        let letters: String = name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
        if class.is_negated() || letters.ends_with("any") {
            Self::ALL_CHARACTERS
        } else {
            Self::WORD_CHARACTERS
        }
    }
}

impl ast::Visitor for ClassFuel {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        let folding = if self.ignores_case { self.characters.saturating_mul(2) } else { 0 };
        Ok(self.building.saturating_add(folding))
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Infallible> {
        let ignores_case = |flags: &ast::Flags| flags.flag_state(Flag::CaseInsensitive) == Some(true);
        match tree {
            Ast::Flags(set) => self.ignores_case |= ignores_case(&set.flags),
            Ast::Group(group) => {
                self.ignores_case |=
                    matches!(&group.kind, GroupKind::NonCapturing(flags) if ignores_case(flags))
            }
            Ast::ClassPerl(_) => self.building += Self::NAMED,
            Ast::ClassUnicode(class) => {
                self.building += 5 * Self::NAMED;
                self.characters = self.characters.saturating_add(Self::characters_of(class));
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        let (building, characters) = match item {
            ClassSetItem::Range(range) => (Self::ITEM, range.end.c as usize - range.start.c as usize),
            ClassSetItem::Perl(class) if !class.negated => (Self::NAMED, Self::WORD_CHARACTERS),
            ClassSetItem::Ascii(class) if !class.negated => (Self::ITEM, 128),
            ClassSetItem::Perl(_) | ClassSetItem::Ascii(_) | ClassSetItem::Bracketed(_) => {
                (Self::NAMED, Self::ALL_CHARACTERS)
            }
            ClassSetItem::Unicode(class) => (5 * Self::NAMED, Self::characters_of(class)),
            ClassSetItem::Empty(_) | ClassSetItem::Literal(_) | ClassSetItem::Union(_) => (Self::ITEM, 0),
        };
        self.building += building;
        self.characters = self.characters.saturating_add(characters);
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Result<(), Infallible> {
        self.building += Self::NAMED;
        self.characters = self.characters.saturating_add(Self::ALL_CHARACTERS);
        Ok(())
    }
}
