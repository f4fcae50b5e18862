//! Reading a text with a lazy DFA, at one lookup for each byte.
//!
//! A *state* of the DFA stands for all the paths through the pattern that are alive, and an *edge* leads from it to
//! the next for one class of bytes. `regex-automata` works out an edge when it is first needed, which takes as long as
//! reading hundreds of bytes. A run therefore pays for each edge that it uses, once, even if an earlier run has worked
//! it out. To know which those are, the edges are copied into a table here, each with the stamp of its last run.
//!
//! A DFA tells of a match one byte late, since `$` and `\b` have to see that byte.

use std::collections::HashMap;
use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::NFA;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use super::literals::Literals;
use super::tables::{Direction, Ledger};
use crate::text::buffer::PIECE_BYTES;

// The low bits of an edge's mark say where it leads.
/// A match ended before this byte.
const MATCH: u32 = 1;
/// To a state in which a search starts, so the text up to the next literal can be skipped.
const IDLE: u32 = 2;
/// No path is left.
const DEAD: u32 = 4;
/// The DFA cannot go on: `\b` has met a character that is not ASCII, or the tables are full.
const STUCK: u32 = 8;
/// The stamp is in the bits above those, and is never 0.
pub(super) const STAMP_STEP: u32 = 16;

const BYTES_PER_FUEL: usize = 2;

/// A byte of each kind that `^` and `\b` tell apart, for what comes before a search.
const CONTEXTS: [Option<u8>; 5] = [None, Some(b'\n'), Some(b'\r'), Some(b'a'), Some(b' ')];

/// What reading has found.
#[derive(Clone, Copy)]
pub(super) enum Scan {
    /// The offset at which a match ends, or begins, if there is one.
    Done(Option<usize>),
    GaveUp,
}

/// The part of a lazy DFA that never changes.
pub(super) struct Dfa {
    lazy: DFA,
    anchored: Anchored,
    classes: [u8; 256],
    /// The edges of one state: one for each class of bytes, and the last for the end of the text.
    row_len: usize,
    needs_ascii: bool,
    edge_price: usize,
    /// About what a state takes, here and in the library's cache; and what a table takes besides its states.
    state_bytes: usize,
    table_bytes: usize,
}

impl Dfa {
    /// `width` is how many states of `nfa` can be alive at once, and `key_bytes` the length of the pattern.
    pub fn new(nfa: NFA, direction: Direction, width: usize, key_bytes: usize) -> Option<Dfa> {
        let (kind, anchored) = match direction {
            Direction::Forward => (MatchKind::LeftmostFirst, Anchored::No),
            // The match begins as far back from its end as it can.
            Direction::Backward => (MatchKind::All, Anchored::Yes),
        };
        let needs_ascii = nfa.look_set_any().contains_word_unicode();
        let table_bytes = 2048 + key_bytes + 16 * nfa.states().len();
        // The ledger bounds the cache. If the library emptied it by itself, the table's states would lose their meaning.
        let config = DFA::config().match_kind(kind).unicode_word_boundary(true).cache_capacity(usize::MAX);
        let lazy = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        let classes = std::array::from_fn(|byte| lazy.byte_classes().get(byte as u8));
        let row_len = lazy.byte_classes().alphabet_len();
        let (edge_price, state_bytes) = (40 + row_len / 2 + width, 128 + 16 * row_len + width);
        Some(Dfa { lazy, anchored, classes, row_len, needs_ascii, edge_price, state_bytes, table_bytes })
    }
}

#[derive(Clone, Copy, Default)]
struct Edge {
    /// Where the edges of the next state begin.
    row: u32,
    /// A stamp and flags, or 0 if the edge has not been worked out.
    mark: u32,
}

struct State {
    id: LazyStateID,
    stamp: u32,
}

/// The states and edges of one DFA that are known so far.
pub(super) struct Table {
    cache: Cache,
    edges: Vec<Edge>,
    states: Vec<State>,
    rows: HashMap<LazyStateID, u32, ahash::RandomState>,
    /// The row at which a search starts in each of the [`CONTEXTS`].
    starts: [u32; CONTEXTS.len()],
    stamp: u32,
    /// What the ledger's account has for it.
    counted: usize,
}

impl Table {
    #[cold]
    fn new(vm: &mut Vm, dfa: &Dfa) -> Outcome<Box<Table>> {
        vm.require_room(dfa.table_bytes + CONTEXTS.len() * dfa.state_bytes)?;
        let (edges, states, rows, starts) = Default::default();
        let mut table =
            Table { cache: dfa.lazy.create_cache(), edges, states, rows, starts, stamp: 0, counted: 0 };
        table.starts = CONTEXTS.map(|before| {
            let config = start::Config::new().anchored(dfa.anchored).look_behind(before);
            let id = dfa.lazy.start_state(&mut table.cache, &config);
            table.row_of(dfa, id.expect("the cache has no limit, and the contexts are ASCII"))
        });
        Ok(Box::new(table))
    }

    fn row_of(&mut self, dfa: &Dfa, id: LazyStateID) -> u32 {
        *self.rows.entry(id).or_insert_with(|| {
            let row = self.edges.len();
            self.edges.resize(row + dfa.row_len, Edge::default());
            self.states.push(State { id, stamp: 0 });
            row as u32
        })
    }

    /// Has the library work out the edge for `byte`, or for the end of the text.
    fn work_out(&mut self, dfa: &Dfa, row: usize, byte: Option<u8>) -> Edge {
        let from = self.states[row / dfa.row_len].id;
        let next = match byte {
            Some(byte) => dfa.lazy.next_state(&mut self.cache, from, byte),
            None => dfa.lazy.next_eoi_state(&mut self.cache, from),
        };
        match next {
            Ok(id) if id.is_dead() => Edge { row: 0, mark: DEAD },
            Ok(id) if !id.is_quit() => {
                let row = self.row_of(dfa, id);
                let idle = if self.starts.contains(&row) { IDLE } else { 0 };
                Edge { row, mark: if id.is_match() { MATCH } else { idle } }
            }
            _ => Edge { row: 0, mark: STUCK },
        }
    }

    /// Brings the ledger's account up to date.
    fn count(&mut self, vm: &mut Vm, dfa: &Dfa, ledger: &mut Ledger) -> Outcome<()> {
        // The library tells the lengths of its lists, and not their capacities.
        let bytes = dfa.table_bytes
            + self.cache.memory_usage() / 2 * 3
            + self.edges.capacity() * size_of::<Edge>()
            + self.states.capacity() * 4 * size_of::<State>();
        ledger.account.set(vm, ledger.account.bytes - self.counted + bytes)?;
        self.counted = bytes;
        Ok(())
    }
}

pub(super) struct Reader<'a> {
    dfa: &'a Dfa,
    table: &'a mut Table,
    ledger: &'a mut Ledger,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn new(
        vm: &mut Vm,
        dfa: &'a Dfa,
        table: &'a mut Option<Box<Table>>,
        ledger: &'a mut Ledger,
    ) -> Outcome<Reader<'a>> {
        let table = match table {
            Some(table) => table,
            None => table.insert(Table::new(vm, dfa)?),
        };
        let mut reader = Reader { dfa, table, ledger };
        if reader.table.stamp != reader.ledger.stamp {
            reader.pay_for_table(vm)?;
        }
        Ok(reader)
    }

    fn pay_for_table(&mut self, vm: &mut Vm) -> Outcome<()> {
        vm.spend(self.dfa.table_bytes / 16 + CONTEXTS.len() * self.dfa.edge_price)?;
        if self.table.counted == 0 {
            self.table.count(vm, self.dfa, self.ledger)?;
        }
        self.ledger.used += self.dfa.table_bytes;
        self.table.starts.into_iter().for_each(|row| self.use_state(row));
        self.table.stamp = self.ledger.stamp;
        Ok(())
    }

    fn use_state(&mut self, row: u32) {
        let state = &mut self.table.states[(row / self.dfa.row_len as u32) as usize];
        if std::mem::replace(&mut state.stamp, self.ledger.stamp) != self.ledger.stamp {
            self.ledger.used += self.dfa.state_bytes;
        }
    }

    /// The row to start from, when the byte `before` has been passed.
    #[inline]
    fn start(&self, before: Option<u8>) -> Option<usize> {
        let context = match before {
            None => 0,
            Some(b'\n') => 1,
            Some(b'\r') => 2,
            Some(byte) if regex_syntax::is_word_byte(byte) => 3,
            Some(0x80..) if self.dfa.needs_ascii => return None,
            Some(_) => 4,
        };
        Some(self.table.starts[context] as usize)
    }

    /// The edge for `byte`, or for the end of the text.
    #[inline]
    fn step(&mut self, vm: &mut Vm, row: usize, byte: Option<u8>) -> Outcome<Edge> {
        let class = byte.map_or(self.dfa.row_len - 1, |byte| self.dfa.classes[usize::from(byte)].into());
        let edge = self.table.edges[row + class];
        if edge.mark ^ self.ledger.stamp < STAMP_STEP {
            Ok(edge)
        } else {
            self.pay_for_edge(vm, row, class, byte)
        }
    }

    fn pay_for_edge(&mut self, vm: &mut Vm, row: usize, class: usize, byte: Option<u8>) -> Outcome<Edge> {
        if self.ledger.is_full() {
            return Ok(Edge { row: 0, mark: STUCK });
        }
        vm.spend(self.dfa.edge_price)?;
        let mut edge = self.table.edges[row + class];
        if edge.mark == 0 {
            // A new state may double the lists.
            let is_tight = self.table.edges.capacity() - self.table.edges.len() < self.dfa.row_len;
            vm.require_room(self.dfa.state_bytes + if is_tight { self.table.counted } else { 0 })?;
            edge = self.table.work_out(self.dfa, row, byte);
            self.table.count(vm, self.dfa, self.ledger)?;
        }
        self.use_state(edge.row);
        edge.mark = self.ledger.stamp | (edge.mark % STAMP_STEP);
        self.table.edges[row + class] = edge;
        Ok(edge)
    }

    /// Follows edges that are paid for and have no flags but the `passed` ones. Gives the number of bytes that it
    /// took, and the number before the last edge that told of a match.
    #[inline]
    fn glide(&self, bytes: impl Iterator<Item = u8>, row: &mut usize, passed: u32) -> (usize, Option<usize>) {
        let (edges, classes, wanted) = (&self.table.edges[..], &self.dfa.classes, self.ledger.stamp | passed);
        let (mut here, mut taken, mut matched) = (*row, 0, usize::MAX);
        for byte in bytes {
            let edge = edges[here + usize::from(classes[usize::from(byte)])];
            if edge.mark | passed != wanted {
                break;
            }
            if edge.mark & MATCH != 0 {
                matched = taken;
            }
            (here, taken) = (edge.row as usize, taken + 1);
        }
        *row = here;
        (taken, (matched != usize::MAX).then_some(matched))
    }

    /// Where the first match from `from` on ends. If `any_will_do`, it stops at the first end that it sees. It moves
    /// `from` past text in which no match can begin.
    #[inline]
    pub fn end_of_match(
        &mut self,
        vm: &mut Vm,
        text: &str,
        from: &mut usize,
        mut literals: Option<&Literals>,
        any_will_do: bool,
    ) -> Outcome<Scan> {
        let (bytes, mut at, mut end) = (text.as_bytes(), *from, None);
        loop {
            // There is nothing more to skip until the DFA has passed the literal that was found.
            let mut busy_until = usize::MAX;
            if let Some(literals) = literals {
                let Some(candidate) = literals.candidate(vm, text, at)? else { return Ok(Scan::Done(None)) };
                // Once the DFA has read something, a match may have begun even if it is idle again, as in `a*b`.
                if at == *from {
                    *from = candidate.start;
                }
                (at, busy_until) = (candidate.start, candidate.literal.start);
            }
            let Some(mut row) = self.start(bytes[..at].last().copied()) else { return Ok(Scan::GaveUp) };
            loop {
                let (idle, limit) = if at < busy_until { (IDLE, busy_until) } else { (0, usize::MAX) };
                let piece = &bytes[at..limit.min(at + PIECE_BYTES).min(bytes.len())];
                let passed = if any_will_do { idle } else { idle | MATCH };
                let (taken, matched) = self.glide(piece.iter().copied(), &mut row, passed);
                vm.spend(2 + taken / BYTES_PER_FUEL)?;
                end = matched.map(|offset| at + offset).or(end);
                at += taken;
                let edge = self.step(vm, row, bytes.get(at).copied())?;
                end = if edge.mark & MATCH != 0 { Some(at) } else { end };
                if edge.mark & STUCK != 0 {
                    return Ok(Scan::GaveUp);
                }
                if edge.mark & DEAD != 0 || at == bytes.len() || any_will_do && end.is_some() {
                    return Ok(Scan::Done(end));
                }
                (row, at) = (edge.row as usize, at + 1);
                if end.is_some() {
                    (literals, busy_until) = (None, usize::MAX);
                } else if edge.mark & IDLE != 0 && at > busy_until {
                    break;
                }
            }
        }
    }

    /// Where the longest match that ends at the end of `span` begins, within it. The DFA is that of the
    /// [reversed](super::rewrite::reversed) pattern: it takes the characters from last to first, but the bytes of each
    /// in their usual order.
    #[inline]
    pub fn start_of_match(&mut self, vm: &mut Vm, text: &str, span: Range<usize>) -> Outcome<Scan> {
        let (bytes, mut at, mut start) = (text.as_bytes(), span.end, None);
        let Some(mut row) = self.start(bytes.get(at).copied()) else { return Ok(Scan::GaveUp) };
        loop {
            let piece = &bytes[span.start.max(at.saturating_sub(PIECE_BYTES))..at];
            let ascii = piece.iter().rev().copied().take_while(u8::is_ascii);
            let (taken, matched) = self.glide(ascii, &mut row, IDLE | MATCH);
            vm.spend(3 + taken / BYTES_PER_FUEL)?;
            start = matched.map(|offset| at - offset).or(start);
            at -= taken;
            let first = bytes[..at].iter().rposition(|byte| byte & 0xc0 != 0x80);
            // At the start of the text this takes the edge for its end.
            for index in first.map_or(0..1, |first| first..at) {
                let edge = self.step(vm, row, first.map(|_| bytes[index]))?;
                if edge.mark & MATCH != 0 && index == first.unwrap_or(0) {
                    start = Some(at);
                }
                if edge.mark & STUCK != 0 {
                    return Ok(Scan::GaveUp);
                }
                if edge.mark & DEAD != 0 || at <= span.start {
                    return Ok(Scan::Done(start));
                }
                row = edge.row as usize;
            }
            at = first.unwrap_or(0);
        }
    }
}
