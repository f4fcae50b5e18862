//! Copies the tokens and comments in order, and fills the gaps between them.
//!
//! A comment stays between the same two tokens and keeps the line breaks around it. Those breaks were
//! in the source, so they cannot change its meaning.

use crate::measures::INDENT;
use crate::multiline::{BREAKS, Multiline};
use crate::printer::{Break, Group, Op, When};
use phiscript_syntax::ast::{Comment, CommentKind};
use phiscript_syntax::{Source, Span, token_spans};

/// What belongs between two tokens.
#[derive(Clone, Copy)]
pub struct Gap {
    /// What stands here when the line goes on, and what ends the line when it does not.
    pub flat: &'static str,
    pub broken: &'static str,
    pub breaks: Breaks,
    pub keeps_blank_line: bool,
    /// Whether a closing bracket follows.
    pub closes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breaks {
    ForComments,
    AsWritten,
    AsWrittenOrIfTooLong,
}

impl Gap {
    pub const TIGHT: Gap = Gap::new("", Breaks::ForComments);
    pub const SPACE: Gap = Gap::new(" ", Breaks::ForComments);

    pub const fn new(flat: &'static str, breaks: Breaks) -> Self {
        Self { flat, broken: "", breaks, keeps_blank_line: false, closes: false }
    }
}

pub struct Stream<'a> {
    pub ops: Vec<Op<'a>>,
    text: &'a str,
    line_starts: Vec<u32>,
    /// Whether each line has a `//` comment.
    commented: Vec<bool>,
    /// The tokens that are still to be copied, the next one last.
    tokens: Vec<Span>,
    comments: &'a [Comment],
    /// The last token copied.
    previous: Span,
    gap_is_filled: bool,
}

impl<'a> Stream<'a> {
    pub fn new(text: &'a str, comments: &'a [Comment]) -> Self {
        // `Source` drops a byte-order mark, which would shift the offsets.
        let unmarked = text.strip_prefix('\u{feff}').map_or(text.to_owned(), |rest| format!("   {rest}"));
        let line_starts = Source::new("", unmarked).line_starts().to_vec();
        let mut tokens = token_spans(text);
        tokens.reverse();
        let mut stream = Self {
            ops: Vec::new(),
            text,
            commented: vec![false; line_starts.len()],
            line_starts,
            tokens,
            comments,
            previous: Span::default(),
            gap_is_filled: false,
        };
        for comment in comments.iter().filter(|comment| comment.kind != CommentKind::Block) {
            let line = stream.line(comment.span.start);
            stream.commented[line] = true;
        }
        stream
    }

    fn line(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    pub fn spans_lines(&self, span: Span) -> bool {
        self.line(span.start) != self.line(span.end)
    }

    /// Whether a comment ends the line at `offset`. Splitting the line would part it from its code.
    pub fn is_pinned(&self, offset: u32) -> bool {
        self.commented[self.line(offset)]
    }

    /// The next token, or the end of the text.
    pub fn next(&self) -> Span {
        let end = self.text.len() as u32;
        self.tokens.last().copied().unwrap_or(Span { start: end, end })
    }

    pub fn previous(&self) -> Span {
        self.previous
    }

    pub fn spelling(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Whether a line break, and no comment, stands before the next token.
    pub fn at_bare_break(&self) -> bool {
        self.spans_lines(Span { start: self.previous.end, end: self.next().start }) && !self.at_comment()
    }

    /// Whether a comment comes before the next token that is not a separator.
    pub fn at_comment(&self) -> bool {
        let token = self.tokens.iter().rev().find(|&&token| !is_separator(self.spelling(token)));
        self.comments
            .first()
            .is_some_and(|comment| token.is_none_or(|token| comment.span.start < token.start))
    }

    pub fn begin(&mut self, group: Group) {
        self.usual_gap();
        self.ops.push(Op::Begin(group));
    }

    /// Runs `content` in a group whose further lines are indented by `step`.
    pub fn group(&mut self, step: usize, content: impl FnOnce(&mut Self)) {
        self.begin(Group { step, inherits: false });
        content(self);
        self.ops.push(Op::End);
    }

    pub fn hanging(&mut self, content: impl FnOnce(&mut Self)) {
        self.group(INDENT, content);
    }

    pub fn token(&mut self) {
        self.copy(self.next(), Multiline::string);
    }

    /// Copies the tokens that start before `offset`.
    pub fn tokens_before(&mut self, offset: u32) {
        while self.next().start < offset {
            self.token();
        }
    }

    /// Copies the tokens and comments in `span` as one piece.
    pub fn copy(&mut self, span: Span, multiline: fn(&'a str) -> Multiline<'a>) {
        self.usual_gap();
        while self.tokens.pop_if(|token| token.start < span.end).is_some() {}
        self.take_comments(span.end);
        self.piece(self.spelling(span), multiline);
        (self.previous, self.gap_is_filled) = (span, false);
    }

    fn piece(&mut self, text: &'a str, multiline: fn(&'a str) -> Multiline<'a>) {
        self.ops.push(if text.contains(BREAKS) { Op::Multiline(multiline(text)) } else { Op::Text(text) });
    }

    fn take_comments(&mut self, before: u32) -> &'a [Comment] {
        let count = self.comments.iter().take_while(|comment| comment.span.start < before).count();
        let (taken, rest) = self.comments.split_at(count);
        self.comments = rest;
        taken
    }

    /// Fills the gap before the next token if nothing has yet, with a space or none as the two tokens
    /// require.
    fn usual_gap(&mut self) {
        if self.gap_is_filled {
            return;
        }
        self.gap(match (self.spelling(self.previous), self.spelling(self.next())) {
            (_, "," | ":" | "?" | ")" | "]" | "." | "?." | ".." | "..=") => Gap::TIGHT,
            ("." | "?." | "(" | "[" | ".." | "..=", _) => Gap::TIGHT,
            ("=" | "=>" | ":" | "+=" | "-=" | "*=" | "/=" | "%=" | "|", next)
                if next != "{" && next != "[" =>
            {
                Gap::new(" ", Breaks::AsWritten)
            }
            _ => Gap::SPACE,
        });
    }

    /// Like [`Self::gap`], in place of any `,` and `;` in the source.
    pub fn separator(&mut self, gap: Gap) -> Option<usize> {
        let text = self.text;
        let first = self.next();
        while self.tokens.pop_if(|token| is_separator(&text[token.range()])).is_some() {}
        if self.next() != first && !self.spans_lines(self.previous.to(first)) {
            for comment in self.take_comments(first.start) {
                self.ops.push(Op::Text(" "));
                self.comment(comment);
            }
        }
        self.gap(gap)
    }

    /// Fills the gap before the next token. Gives the index of its break, if it has one.
    pub fn gap(&mut self, gap: Gap) -> Option<usize> {
        self.gap_is_filled = true;
        let between = Span { start: self.previous.end, end: self.next().start };
        let comments = self.take_comments(between.end);
        let may_break = gap.breaks != Breaks::ForComments;
        if self.spans_lines(between) && (may_break || !comments.is_empty()) {
            return Some(self.broken_gap(gap, comments, between));
        }
        // Here every comment is a `/* */` within the line.
        let comments_lead = may_break && !gap.closes;
        if !comments_lead {
            comments.iter().for_each(|comment| self.trailing_comment(comment));
        }
        let index = self.ops.len();
        if may_break {
            let wraps = gap.breaks == Breaks::AsWrittenOrIfTooLong && !self.is_pinned(between.end);
            let when = if wraps { When::IfTooLong } else { When::Never };
            let Gap { flat, broken, closes, .. } = gap;
            self.ops.push(Op::Break(Break { when, flat, broken, blank_line: false, outdent: closes }));
        } else {
            let clings = comments.is_empty() || matches!(self.spelling(self.next()), "," | ")" | "]");
            self.ops.push(Op::Text(if clings { gap.flat } else { " " }));
        }
        if comments_lead {
            comments.iter().for_each(|comment| self.leading_comment(comment));
        }
        may_break.then_some(index)
    }

    fn broken_gap(&mut self, gap: Gap, comments: &[Comment], between: Span) -> usize {
        self.ops.push(Op::Text(gap.broken));
        let resumes =
            matches!(self.spelling(self.next()), "else" | "catch" | "{") && gap.breaks == Breaks::ForComments;
        let mut may_be_blank = gap.keeps_blank_line;
        let mut last_break = 0;
        let mut start = between.start;
        // A comment that spans lines counts as a line break, so one is put after it.
        let mut owed = false;
        for comment in comments.iter().map(Some).chain([None]) {
            let space = Span { start, end: comment.map_or(between.end, |comment| comment.span.start) };
            let is_closer = comment.is_none() && gap.closes;
            if owed || is_closer || self.spans_lines(space) {
                let blank_line = may_be_blank && !is_closer && has_blank_line(self.spelling(space));
                let outdent = is_closer || resumes;
                last_break = self.ops.len();
                self.ops.push(Op::Break(Break {
                    when: When::Always,
                    flat: "",
                    broken: "",
                    blank_line,
                    outdent,
                }));
            } else if start > 0 {
                self.ops.push(Op::Text(" "));
            }
            let Some(comment) = comment else { break };
            self.comment(comment);
            owed = self.spans_lines(comment.span);
            may_be_blank = gap.breaks != Breaks::ForComments;
            start = comment.span.end;
        }
        last_break
    }

    fn comment(&mut self, comment: &Comment) {
        self.piece(self.spelling(comment.span).trim_end(), Multiline::comment);
    }

    fn leading_comment(&mut self, comment: &Comment) {
        self.comment(comment);
        self.ops.push(Op::Text(" "));
    }

    fn trailing_comment(&mut self, comment: &Comment) {
        if !matches!(self.ops.last(), Some(Op::Text("(" | "[") | Op::Begin(_))) {
            self.ops.push(Op::Text(" "));
        }
        self.comment(comment);
    }

    /// The setting that says when the break at this index is taken.
    pub fn when(&mut self, index: usize) -> Option<&mut When> {
        match &mut self.ops[index] {
            Op::Break(gap) => Some(&mut gap.when),
            _ => None,
        }
    }
}

fn is_separator(token: &str) -> bool {
    token == "," || token == ";"
}

fn has_blank_line(space: &str) -> bool {
    let line_break = if space.contains('\n') { '\n' } else { '\r' };
    let inner = space.split_once(line_break).and_then(|(_, rest)| rest.rsplit_once(line_break));
    inner.is_some_and(|(lines, _)| lines.split(line_break).any(|line| line.trim().is_empty()))
}
