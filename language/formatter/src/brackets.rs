//! The items between a pair of brackets: on one line, or opened out.

use crate::measures::INDENT;
use crate::printer::{Group, Op, When};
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
    /// Whether they stay on one line even if it is too long.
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

/// The possible line break before an item or before the closing bracket.
struct ItemBreak {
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
            let item_break = self.item(gap, |stream| item(stream, at));
            if at > 0 && !item_break.pinned {
                self.set(&item_break, When::Always);
            }
        }
        let end =
            self.item_break(Gap { closes: true, keeps_blank_line: true, ..Gap::new("", Breaks::AsWritten) });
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
        let mut breaks = Vec::with_capacity(count + 1);
        for at in 0..count {
            if brackets.hugs && at + 1 == count {
                self.ops.push(Op::Hug);
            }
            breaks.push(self.item(if at == 0 { padding } else { separator }, |stream| item(stream, at)));
        }
        if count > 0 {
            breaks.push(self.item_break(Gap { closes: true, broken: separator.broken, ..padding }));
            self.settle(brackets, braces, opener.to(self.next()), &breaks);
        } else if self.at_comment() {
            self.separator(Gap { closes: true, breaks: Breaks::AsWritten, ..padding });
        } else {
            self.separator(Gap::TIGHT);
        }
        self.token();
        self.ops.push(Op::End);
    }

    fn item_break(&mut self, gap: Gap) -> ItemBreak {
        ItemBreak { index: self.separator(gap), pinned: self.is_pinned(self.next().start), tall: false }
    }

    fn item(&mut self, gap: Gap, item: impl FnOnce(&mut Self)) -> ItemBreak {
        let item_break = self.item_break(gap);
        let start = self.next();
        self.hanging(item);
        ItemBreak { tall: self.spans_lines(start.to(self.previous())), ..item_break }
    }

    /// Decides which breaks are taken whatever the width.
    fn settle(&mut self, brackets: Brackets, braces: bool, span: Span, breaks: &[ItemBreak]) {
        let written_open = breaks.iter().any(|item_break| self.is_taken(item_break));
        // `f(x => {` and `[{` may share their lines with what is in them.
        let wants_own_lines = braces
            || brackets.style == Style::Comprehension
            || (brackets.style == Style::List && breaks.len() > 2);
        let pinned = breaks.iter().any(|item_break| item_break.pinned);
        if !(written_open || (wants_own_lines && self.spans_lines(span)) || (brackets.open && !pinned)) {
            if pinned || brackets.rigid {
                breaks.iter().for_each(|item_break| self.set(item_break, When::Never));
            }
            return;
        }
        let keeps_rows = written_open && brackets.style != Style::Statements;
        for (at, item_break) in breaks.iter().enumerate() {
            let at_bracket = at == 0 || at + 1 == breaks.len();
            if at_bracket || (!item_break.pinned && (!keeps_rows || item_break.tall || breaks[at - 1].tall)) {
                self.set(item_break, When::Always);
            }
        }
    }

    fn is_taken(&mut self, item_break: &ItemBreak) -> bool {
        item_break.index.and_then(|index| self.when(index)).is_some_and(|when| *when == When::Always)
    }

    fn set(&mut self, item_break: &ItemBreak, wanted: When) {
        if let Some(when) = item_break.index.and_then(|index| self.when(index)) {
            *when = wanted;
        }
    }
}
