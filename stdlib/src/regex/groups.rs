//! Finding a match's groups with the engines of `regex-automata`. They cannot be stopped, so they get only spans that
//! take them a few milliseconds at worst, and that worst is paid first.

use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::dfa::onepass;
use regex_automata::nfa::thompson::NFA;
use regex_automata::nfa::thompson::backtrack;
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input};

use super::pattern::Pattern;

/// Where a group begins or ends. Group `n` has the slots `2n` and `2n + 1`, and group 0 is the whole match.
pub(super) type Slot = Option<NonMaxUsize>;

const MOST_ONE_PASS_BYTES: usize = 256 << 10;
const LONGEST_ONE_PASS_SPAN: usize = 128 << 10;
/// The backtracker visits a state at an offset at most once. This bounds those visits.
const MOST_VISITS: usize = 200_000;
/// The memory that a visit may take, and how much of it is kept for the next search without being counted.
const VISIT_BYTES: usize = 32;
const MOST_KEPT_BYTES: usize = 256 << 10;

/// The lists that searches work in, kept so that a short one allocates nothing.
#[derive(Default)]
pub(super) struct Scratch {
    pub slots: Vec<Slot>,
    one_pass: Option<onepass::Cache>,
    backtrack: Option<backtrack::Cache>,
}

/// A DFA that notes the groups as it reads. A pattern has one if the next byte always tells which way to go.
pub(super) struct OnePass {
    dfa: onepass::DFA,
    /// It was made from the [narrowed](super::rewrite::narrowed) pattern.
    needs_ascii: bool,
}

impl OnePass {
    pub fn new(nfa: NFA, needs_ascii: bool) -> Option<OnePass> {
        let config = onepass::Config::new().size_limit(Some(MOST_ONE_PASS_BYTES));
        let dfa = onepass::Builder::new().configure(config).build_from_nfa(nfa).ok()?;
        Some(OnePass { dfa, needs_ascii })
    }

    pub fn bytes(&self) -> usize {
        self.dfa.memory_usage() + self.dfa.get_nfa().memory_usage()
    }
}

/// Each fills the slots for the first match within a span, and tells whether there is one; or gives `None` if it
/// cannot do this search.
impl Scratch {
    /// The match has to begin where `span` does.
    #[inline]
    pub fn in_one_pass(
        &mut self,
        vm: &mut Vm,
        pattern: &Pattern,
        text: &str,
        span: Range<usize>,
    ) -> Outcome<Option<bool>> {
        let Some(OnePass { dfa, needs_ascii }) = &pattern.one_pass else { return Ok(None) };
        if span.len() > LONGEST_ONE_PASS_SPAN || *needs_ascii && !text.as_bytes()[span.clone()].is_ascii() {
            return Ok(None);
        }
        vm.spend(8 + 2 * span.len())?;
        let cache = self.one_pass.get_or_insert_with(|| dfa.create_cache());
        cache.reset(dfa);
        let input = Input::new(text).span(span).anchored(Anchored::Yes);
        Ok(dfa.try_search_slots(cache, &input, &mut self.slots).ok().map(|found| found.is_some()))
    }

    pub fn by_backtracking(
        &mut self,
        vm: &mut Vm,
        pattern: &Pattern,
        text: &str,
        span: Range<usize>,
        anchored: Anchored,
    ) -> Outcome<Option<bool>> {
        let Some(backtracker) = &pattern.backtracker else { return Ok(None) };
        let visits = pattern.width.saturating_mul(span.len() + 1);
        if visits > MOST_VISITS || span.len() >= backtracker.max_haystack_len() {
            return Ok(None);
        }
        let visited_bytes = pattern.nfa.states().len() * (span.len() + 1) / 8;
        let bytes = visited_bytes + visits * VISIT_BYTES;
        vm.spend(16 + visits / 2 + visited_bytes / 16)?;
        vm.require_room(bytes)?;
        let cache = self.backtrack.get_or_insert_with(|| backtracker.create_cache());
        let input = Input::new(text).span(span).anchored(anchored);
        let found = backtracker.try_search_slots(cache, &input, &mut self.slots);
        if bytes > MOST_KEPT_BYTES {
            self.backtrack = None;
        }
        Ok(found.ok().map(|found| found.is_some()))
    }
}
