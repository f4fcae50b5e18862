//! Pairs brackets as they are met, so that the parser can look past or skip a group in one step.

/// How a string is delimited.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotes {
    Single,
    Triple,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Round,
    Square,
    Curly,
}

pub(super) struct Open {
    pub token: u32,
    pub shape: Shape,
    /// For a `\(`, the string that goes on after its `)`.
    pub string: Option<Quotes>,
}

#[derive(Default)]
pub(super) struct Brackets {
    open: Vec<Open>,
    counts: [u32; 3],
}

impl Brackets {
    pub fn open(&mut self, open: Open) {
        self.counts[open.shape as usize] += 1;
        self.open.push(open);
    }

    /// Closes the innermost open bracket of this shape. Any opened after it stay without a closer.
    pub fn close(&mut self, shape: Shape) -> Option<Open> {
        while self.counts[shape as usize] > 0 {
            let open = self.open.pop()?;
            self.counts[open.shape as usize] -= 1;
            if open.shape == shape {
                return Some(open);
            }
        }
        None
    }
}
