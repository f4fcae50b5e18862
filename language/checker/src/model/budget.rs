//! The bound on how much work inference does.

/// Keeps the work in proportion to the size of the program.
pub(crate) struct Budget {
    spent: u64,
    /// Once this much is spent, callers share activations, which is cheaper and less precise.
    generous: u64,
    /// Past this, inference stops.
    limit: u64,
}

impl Budget {
    pub fn new(bytes: u64) -> Self {
        let generous = 300_000 + 12 * bytes;
        Budget { spent: 0, generous, limit: 6 * generous }
    }

    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub fn is_generous(&self) -> bool {
        self.spent < self.generous
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.limit
    }

    /// Starts afresh, for the next phase or question.
    pub fn renew(&mut self) {
        self.spent = 0;
    }
}
