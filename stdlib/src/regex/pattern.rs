//! Compiling a pattern, in steps that are each bounded and paid for.

use std::fmt::Display;
use std::sync::Arc;

use phiscript_runtime::{ErrorKind, Outcome, Stop, Vm, fail};
use regex_automata::nfa::thompson::backtrack::BoundedBacktracker;
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_syntax::ast;
use regex_syntax::hir::{Hir, Look};

use super::dfa::Dfa;
use super::groups::OnePass;
use super::literals::Literals;
use super::tables::Direction;
use super::{classes, pike, rewrite};
use crate::table::excerpt;

// A step of compiling cannot be interrupted, so these keep it to some milliseconds and to a small stack.
pub(super) const MOST_BYTES: usize = 8 << 10;
const MOST_NESTING: u32 = 64;
const MOST_COMPILED_BYTES: usize = 2 << 20;
/// Building a one-pass DFA may take the square of the width.
const WIDEST_ONE_PASS: usize = 1000;

const FUEL_PER_COMPILED_BYTE: usize = 2;

pub(super) struct Pattern {
    pub text: Arc<str>,
    pub nfa: NFA,
    /// Two for the whole match, and two for each group.
    pub slots: usize,
    /// See [`rewrite::width`].
    pub width: usize,
    /// What holds for every match.
    pub starts_at_start: bool,
    pub ends_at_end: bool,
    pub fixed_len: Option<usize>,
    /// See [`pike::first_bytes`].
    pub first_bytes: Option<[bool; 256]>,
    // The engines that it has a use for, and that can run it.
    pub literals: Option<Literals>,
    pub forward: Option<Dfa>,
    pub backward: Option<Dfa>,
    pub one_pass: Option<OnePass>,
    pub backtracker: Option<BoundedBacktracker>,
    /// The fuel that compiling it took, and the memory that it takes.
    pub price: usize,
    pub bytes: usize,
}

#[inline]
pub(super) fn check_length(text: &str) -> Outcome<()> {
    if text.len() > MOST_BYTES {
        fail!(Size, "the pattern is too long: the most is {MOST_BYTES} bytes");
    }
    Ok(())
}

pub(super) fn invalid(text: &str, why: &dyn Display, span: &ast::Span) -> Stop {
    let position = text[..span.start.offset].chars().count();
    Stop::error(
        ErrorKind::Data,
        format!("the pattern {} is not valid at position {position}: {why}", excerpt(text)),
    )
}

impl Pattern {
    pub fn compile(vm: &mut Vm, text: &str) -> Outcome<Pattern> {
        let fuel_before = vm.fuel_used();
        vm.spend(2000 + 100 * text.len())?;
        let tree = ast::parse::ParserBuilder::new().nest_limit(MOST_NESTING).build().parse(text);
        let tree = tree.map_err(|error| invalid(text, error.kind(), error.span()))?;
        let meaning = classes::translate(vm, text, tree)?;
        let Some(nfa) = automaton(vm, &meaning, WhichCaptures::All)? else {
            fail!(
                Size,
                "the pattern {} is too large: it may compile to {MOST_COMPILED_BYTES} bytes",
                excerpt(text)
            );
        };
        let (properties, width) = (meaning.properties(), rewrite::width(&meaning));
        let mut pattern = Pattern {
            text: text.into(),
            slots: nfa.group_info().slot_len(),
            width,
            starts_at_start: properties.look_set_prefix().contains(Look::Start),
            ends_at_end: properties.look_set_suffix().contains(Look::End),
            fixed_len: properties.minimum_len().filter(|len| properties.maximum_len() == Some(*len)),
            first_bytes: pike::first_bytes(&nfa),
            literals: None,
            forward: Dfa::new(nfa.clone(), Direction::Forward, width, text.len()),
            backward: None,
            one_pass: None,
            backtracker: BoundedBacktracker::new_from_nfa(nfa.clone()).ok(),
            price: 0,
            bytes: size_of::<Pattern>() + text.len() + nfa.memory_usage(),
            nfa,
        };
        if !pattern.starts_at_start {
            pattern.add_literals(vm, &meaning)?;
            pattern.add_backward(vm, &meaning)?;
        }
        if pattern.slots > 2 && width <= WIDEST_ONE_PASS {
            pattern.add_one_pass(vm, &meaning)?;
        }
        pattern.price = vm.fuel_used().wrapping_sub(fuel_before) as usize;
        Ok(pattern)
    }

    fn add_literals(&mut self, vm: &mut Vm, meaning: &Hir) -> Outcome<()> {
        vm.spend(200 * self.text.len())?;
        self.literals = Literals::of(meaning);
        let bytes = self.literals.as_ref().map_or(0, |literals| literals.bytes);
        self.bytes += bytes;
        vm.spend(bytes)
    }

    fn add_backward(&mut self, vm: &mut Vm, meaning: &Hir) -> Outcome<()> {
        // With `(?R)`, `^` and `$` look for `\r\n`, which the reversed text does not have.
        if self.fixed_len.is_some() && !self.ends_at_end
            || meaning.properties().look_set().contains_anchor_crlf()
        {
            return Ok(());
        }
        let reversed = rewrite::reversed(meaning);
        if let Some(nfa) = automaton(vm, &reversed, WhichCaptures::None)? {
            self.bytes += nfa.memory_usage();
            self.backward = Dfa::new(nfa, Direction::Backward, rewrite::width(&reversed), self.text.len());
        }
        Ok(())
    }

    fn add_one_pass(&mut self, vm: &mut Vm, meaning: &Hir) -> Outcome<()> {
        let mut is_cut = false;
        let narrowed = rewrite::narrowed(meaning, &mut is_cut);
        let nfa = if is_cut { automaton(vm, &narrowed, WhichCaptures::All)? } else { Some(self.nfa.clone()) };
        let Some(nfa) = nfa else { return Ok(()) };
        vm.spend(nfa.states().len() * (self.width + nfa.byte_classes().alphabet_len()))?;
        self.one_pass = OnePass::new(nfa, is_cut);
        self.bytes += self.one_pass.as_ref().map_or(0, OnePass::bytes);
        Ok(())
    }
}

/// `None` if it is too large.
fn automaton(vm: &mut Vm, meaning: &Hir, groups: WhichCaptures) -> Outcome<Option<NFA>> {
    vm.check_clock()?;
    let config = thompson::Config::new().nfa_size_limit(Some(MOST_COMPILED_BYTES)).which_captures(groups);
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(meaning).ok();
    vm.spend(FUEL_PER_COMPILED_BYTE * nfa.as_ref().map_or(MOST_COMPILED_BYTES, NFA::memory_usage))?;
    Ok(nfa)
}
