//! The items between a pair of brackets: on one line, or opened out.

use crate::printer::{Group, INDENT, Op, When};
use crate::stream::{Breaks, Gap, Stream};
use phiscript_syntax::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Statements,
    /// The members of an object, or the arms of a `match`.
    Members,
    List,
    /// Arguments or parameters.
    Arguments,
    /// `{ a, b }` after `let`.
    Names,
    /// An item and its clauses.
    Comprehension,
    /// One expression in parentheses, or an index.
    Enclosed,
}

#[derive(Clone, Copy)]
pub struct Brackets {
    pub style: Style,
    /// Whether the last item opens its own brackets rather than move to a line of its own.
    pub hugs: bool,
    /// Whether a long line is no reason to open them.
    pub rigid: bool,
    /// Whether they follow a head, like that of an `if`, and line up with its first line.
    pub after_head: bool,
    /// Whether they open because the rest of their construct spans lines.
    pub open: bool,
}

impl From<Style> for Brackets {
    fn from(style: Style) -> Self {
        Self { style, hugs: false, rigid: style == Style::Enclosed, after_head: false, open: false }
    }
}

impl Style {
    fn separator(self) -> Gap {
        let (flat, broken) = match self {
            Style::Statements => ("; ", ""),
            Style::Members => (", ", ""),
            Style::List | Style::Arguments | Style::Names => (", ", ","),
            Style::Comprehension | Style::Enclosed => (" ", ""),
        };
        Gap { broken, keeps_blank_line: true, ..Gap::new(flat, Breaks::AsWrittenOrIfTooLong) }
    }
}

/// The break before an item or the closing bracket.
struct Place {
    index: Option<usize>,
    pinned: bool,
    /// Whether the item after it spans lines.
    tall: bool,
}

impl Stream<'_> {
    /// Copies the statements of a file.
    pub fn top_level(&mut self, count: usize, mut item: impl FnMut(&mut Self, usize)) {
        self.ops.push(Op::Begin(Group { step: 0, inherits: false }));
        for at in 0..count {
            let gap = if at == 0 { Gap::new("", Breaks::AsWritten) } else { Style::Statements.separator() };
            let place = self.item(gap, |stream| item(stream, at));
            if at > 0 && !place.pinned {
                self.set(&place, When::Always);
            }
        }
        let end = self.place(Gap { closes: true, keeps_blank_line: true, ..Gap::new("", Breaks::AsWritten) });
        self.set(&end, When::Always);
        self.ops.push(Op::End);
    }

    /// Copies the brackets that the next token opens, and the `count` items in them.
    pub fn brackets(
        &mut self,
        brackets: impl Into<Brackets>,
        count: usize,
        mut item: impl FnMut(&mut Self, usize),
    ) {
        let brackets = brackets.into();
        let opener = self.next();
        let braces = self.spelling(opener) == "{";
        self.begin(Group { step: INDENT, inherits: brackets.after_head });
        self.token();
        let padding = Gap::new(if braces { " " } else { "" }, Breaks::AsWrittenOrIfTooLong);
        let separator = brackets.style.separator();
        let mut places = Vec::with_capacity(count + 1);
        for at in 0..count {
            if brackets.hugs && at + 1 == count {
                self.ops.push(Op::Hug);
            }
            places.push(self.item(if at == 0 { padding } else { separator }, |stream| item(stream, at)));
        }
        if count > 0 {
            places.push(self.place(Gap { closes: true, broken: separator.broken, ..padding }));
            self.settle(brackets, braces, opener.to(self.next()), &places);
        } else if self.at_comment() {
            self.separator(Gap { closes: true, breaks: Breaks::AsWritten, ..padding });
        } else {
            self.separator(Gap::TIGHT);
        }
        self.token();
        self.ops.push(Op::End);
    }

    fn place(&mut self, gap: Gap) -> Place {
        Place { index: self.separator(gap), pinned: self.is_pinned(self.next().start), tall: false }
    }

    fn item(&mut self, gap: Gap, item: impl FnOnce(&mut Self)) -> Place {
        let place = self.place(gap);
        let start = self.next();
        self.hanging(item);
        Place { tall: self.spans_lines(start.to(self.previous())), ..place }
    }

    /// Decides which breaks are taken whatever the width.
    fn settle(&mut self, brackets: Brackets, braces: bool, span: Span, places: &[Place]) {
        let written_open = places.iter().any(|place| self.is_taken(place));
        // `f(x => {` and `[{` may share their lines with what is in them.
        let wants_own_lines = braces
            || brackets.style == Style::Comprehension
            || (brackets.style == Style::List && places.len() > 2);
        let pinned = places.iter().any(|place| place.pinned);
        if !(written_open || (wants_own_lines && self.spans_lines(span)) || (brackets.open && !pinned)) {
            if pinned || brackets.rigid {
                places.iter().for_each(|place| self.set(place, When::Never));
            }
            return;
        }
        let keeps_rows = written_open && brackets.style != Style::Statements;
        for (at, place) in places.iter().enumerate() {
            let at_bracket = at == 0 || at + 1 == places.len();
            if at_bracket || (!place.pinned && (!keeps_rows || place.tall || places[at - 1].tall)) {
                self.set(place, When::Always);
            }
        }
    }

    fn is_taken(&mut self, place: &Place) -> bool {
        place.index.and_then(|index| self.when(index)).is_some_and(|when| *when == When::Always)
    }

    fn set(&mut self, place: &Place, wanted: When) {
        if let Some(when) = place.index.and_then(|index| self.when(index)) {
            *when = wanted;
        }
    }
}
