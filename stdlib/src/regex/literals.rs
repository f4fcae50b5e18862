//! Skipping ahead to a text that every match has in it, which vector instructions find many times faster than a DFA
//! reads.

use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::MatchKind;
use regex_automata::util::prefilter::Prefilter;
use regex_syntax::hir::literal::{Extractor, Literal, Seq};
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::text::buffer::PIECE_BYTES;

const MOST_LITERALS: usize = 64;
const LONGEST_LITERAL: usize = 32;
/// How many of a pattern's first parts are tried as the one that begins with a literal.
const MOST_PARTS: usize = 24;
/// A literal of this length is rare enough, and a longer one further on is no better.
const LONG_ENOUGH: usize = 3;

/// Every match is some *lead*, then one of these literals, then anything.
pub(super) struct Literals {
    finder: Prefilter,
    lead: Lead,
    /// The pattern matches just the literals, so finding one is finding a match.
    pub are_matches: bool,
    /// The fuel for 16 bytes of text.
    price: usize,
    /// About what the finder takes. Its real size, like its speed, depends on the processor, and fuel may not.
    pub bytes: usize,
}

/// The bytes that a lead can have, and its greatest length.
#[derive(Clone)]
struct Lead {
    bytes: [bool; 256],
    longest: usize,
}

impl Lead {
    fn extend(&mut self, part: &Hir) {
        note_bytes(part, &mut self.bytes);
        self.longest = self.longest.saturating_add(part.properties().maximum_len().unwrap_or(usize::MAX));
    }

    /// Whether it can run on through words and spaces, so that little is skipped before a literal.
    fn may_be_anything(&self) -> bool {
        self.longest == usize::MAX && b"e ".iter().all(|byte| self.bytes[usize::from(*byte)])
    }
}

pub(super) struct Candidate {
    /// No match begins before this.
    pub start: usize,
    pub literal: Range<usize>,
}

impl Literals {
    pub fn of(pattern: &Hir) -> Option<Literals> {
        let mut extractor = Extractor::new();
        extractor.limit_total(4 * MOST_LITERALS).limit_literal_len(LONGEST_LITERAL).limit_repeat(4);
        let mut parts = Vec::new();
        flatten(pattern, &mut parts);
        let starts: Vec<Seq> = parts.iter().take(MOST_PARTS).map(|part| extractor.extract(part)).collect();
        let (mut best, mut best_worth, mut lead) = (None, 0, Lead { bytes: [false; 256], longest: 0 });
        for index in 0..starts.len() {
            let mut literals = joined(&starts[index..]);
            if index > 0 || parts.len() > starts.len() {
                literals.make_inexact();
            }
            literals.optimize_for_prefix_by_preference();
            let (count, len) = (literals.len().unwrap_or(0), literals.min_literal_len().unwrap_or(0));
            let most = if len == 1 { 3 } else { MOST_LITERALS };
            let worth = if lead.may_be_anything() { 1 } else { 1 + len.min(LONG_ENOUGH) };
            if len > 0 && (1..=most).contains(&count) && worth > best_worth {
                (best, best_worth) = (Some((lead.clone(), literals)), worth);
            }
            lead.extend(parts[index]);
        }
        let (lead, literals) = best?;
        let needles = literals.literals()?;
        Some(Literals {
            finder: Prefilter::new(MatchKind::LeftmostFirst, needles)?,
            lead,
            are_matches: literals.is_exact() && pattern.properties().look_set().is_empty(),
            price: 1 + needles.len() / 4,
            bytes: if needles.len() == 1 {
                512
            } else {
                2048 + 256 * needles.iter().map(Literal::len).sum::<usize>()
            },
        })
    }

    /// The first literal from `from` on, and how far before it a match can begin.
    #[inline]
    pub fn candidate(&self, vm: &mut Vm, text: &str, from: usize) -> Outcome<Option<Candidate>> {
        let Some(literal) = self.find(vm, text.as_bytes(), from)? else { return Ok(None) };
        // A match that began before a byte that no lead has would need a literal before that byte, and there is none.
        let (mut start, earliest) =
            (literal.start, from.max(literal.start.saturating_sub(self.lead.longest)));
        while start > earliest {
            let piece = &text.as_bytes()[earliest.max(start.saturating_sub(PIECE_BYTES))..start];
            let lead = piece.iter().rev().take_while(|byte| self.lead.bytes[usize::from(**byte)]).count();
            vm.spend(lead / 4)?;
            start -= lead;
            if lead < piece.len() {
                break;
            }
        }
        Ok(Some(Candidate { start, literal }))
    }

    #[inline]
    pub fn find(&self, vm: &mut Vm, bytes: &[u8], mut at: usize) -> Outcome<Option<Range<usize>>> {
        while at < bytes.len() {
            // A literal that begins in this piece may end in the next.
            let next = bytes.len().min(at + PIECE_BYTES);
            let window = at..bytes.len().min(next + LONGEST_LITERAL);
            let found = self.finder.find(bytes, window.into()).filter(|found| found.start < next);
            vm.spend(4 + (found.map_or(next, |found| found.end) - at) * self.price / 16)?;
            if let Some(found) = found {
                return Ok(Some(found.range()));
            }
            at = next;
        }
        Ok(None)
    }
}

/// The parts that `pattern` matches one after the other.
fn flatten<'a>(pattern: &'a Hir, parts: &mut Vec<&'a Hir>) {
    match pattern.kind() {
        HirKind::Capture(group) => flatten(&group.sub, parts),
        HirKind::Concat(all) => all.iter().for_each(|part| flatten(part, parts)),
        _ => parts.push(pattern),
    }
}

/// What a row of parts can begin with, given what each of them can.
fn joined(starts: &[Seq]) -> Seq {
    let mut literals = starts[0].clone();
    for next in &starts[1..] {
        if literals.is_inexact() || literals.max_cross_len(next).is_none_or(|len| len > 4 * MOST_LITERALS) {
            literals.make_inexact();
            break;
        }
        literals.cross_forward(&mut next.clone());
        literals.keep_first_bytes(LONGEST_LITERAL);
    }
    literals
}

/// Notes every byte that a match of `pattern` can have, and perhaps more.
fn note_bytes(pattern: &Hir, bytes: &mut [bool; 256]) {
    match pattern.kind() {
        HirKind::Literal(literal) => literal.0.iter().for_each(|byte| bytes[usize::from(*byte)] = true),
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().for_each(|range| bytes[range.start().into()..=range.end().into()].fill(true));
        }
        HirKind::Class(Class::Unicode(class)) => {
            for range in class.iter().take_while(|range| range.start().is_ascii()) {
                bytes[range.start() as usize..=(range.end() as usize).min(0x7f)].fill(true);
            }
            if !class.is_ascii() {
                bytes[0x80..].fill(true);
            }
        }
        kind => kind.subs().iter().for_each(|part| note_bytes(part, bytes)),
    }
}
