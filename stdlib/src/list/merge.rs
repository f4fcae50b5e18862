//! A merge sort of indexes that is turned inside out: it names two, and is told which comes first.

use phiscript_runtime::{List, Value};

/// `from` is in sorted runs of `width`, and a pass merges each two of them into `to`.
#[derive(Default)]
pub(super) struct Merge {
    from: Vec<u32>,
    to: Vec<u32>,
    width: usize,
    /// What is left of the two runs that are being merged is `left..middle` and `right..end`.
    left: usize,
    middle: usize,
    right: usize,
    end: usize,
}

impl Merge {
    pub fn new(len: u32) -> Merge {
        let mut merge =
            Merge { from: (0..len).collect(), to: vec![0; len as usize], width: 1, ..Merge::default() };
        merge.begin_runs(0);
        merge
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.width >= self.from.len()
    }

    /// Whether the next comparison can be the last.
    #[inline]
    pub fn may_end(&self) -> bool {
        2 * self.width >= self.from.len() && (self.left + 1 == self.middle || self.right + 1 == self.end)
    }

    /// The indexes in order, once it has ended.
    pub fn sorted(&self) -> &[u32] {
        &self.from
    }

    /// The two keys to compare next.
    #[inline(always)]
    pub fn pair(&self, keys: &List) -> [Value; 2] {
        let keys = keys.items();
        [keys[self.from[self.left] as usize].get(), keys[self.from[self.right] as usize].get()]
    }

    /// Takes the result of comparing the pair.
    #[inline(always)]
    pub fn take(&mut self, is_left_after: bool) {
        self.to[self.left + self.right - self.middle] =
            self.from[if is_left_after { self.right } else { self.left }];
        self.left += usize::from(!is_left_after);
        self.right += usize::from(is_left_after);
        if self.left == self.middle || self.right == self.end {
            self.end_runs();
        }
    }

    #[inline(never)]
    fn end_runs(&mut self) {
        let rest = if self.left == self.middle { self.right..self.end } else { self.left..self.middle };
        self.to[self.end - rest.len()..self.end].copy_from_slice(&self.from[rest]);
        self.begin_runs(self.end);
    }

    fn begin_runs(&mut self, mut start: usize) {
        let len = self.from.len();
        if start + self.width >= len {
            // A last run with no partner goes on to the next pass as it is.
            self.to[start..].copy_from_slice(&self.from[start..]);
            std::mem::swap(&mut self.from, &mut self.to);
            (start, self.width) = (0, 2 * self.width);
        }
        (self.left, self.middle) = (start, start + self.width);
        (self.right, self.end) = (self.middle, len.min(self.middle + self.width));
    }
}
