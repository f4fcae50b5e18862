//! Turns text and possible line breaks into lines that fit the width.

use crate::measures::WIDTH;
use crate::multiline::Multiline;

pub enum Op<'a> {
    Text(&'a str),
    Multiline(Multiline<'a>),
    Break(Break),
    /// Opens a group. Its optional breaks are taken together or not at all, decided anew after each forced
    /// break.
    Begin(Group),
    End,
    /// Marks the last item. Its own brackets open before the group does, as in `f(a, {` with the object's
    /// members below.
    Hug,
}

#[derive(Clone, Copy)]
pub struct Group {
    /// How far its breaks indent.
    pub step: usize,
    /// Whether it indents from the line where the group around it began, and not from its own.
    pub inherits: bool,
}

#[derive(Clone, Copy)]
pub struct Break {
    pub when: When,
    /// What stands here if the line goes on.
    pub flat: &'static str,
    /// What ends the line otherwise.
    pub broken: &'static str,
    pub blank_line: bool,
    /// Whether the next line is level with the group's first.
    pub outdent: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    Always,
    IfTooLong,
    /// Never taken. A group that ends before this break does not count the text after it when it checks its
    /// width.
    Never,
}

struct Open {
    base: usize,
    step: usize,
    flat: bool,
}

struct Printer<'a> {
    out: String,
    newline: &'a str,
    column: usize,
    line_indent: usize,
    groups: Vec<Open>,
}

/// Every break in `ops` is inside a group.
pub fn print(ops: &[Op], newline: &str) -> String {
    let mut printer = Printer { out: String::new(), newline, column: 0, line_indent: 0, groups: Vec::new() };
    for (at, op) in ops.iter().enumerate() {
        let rest = &ops[at + 1..];
        match op {
            Op::Text(text) => printer.text(text),
            Op::Multiline(text) => printer.multiline(text),
            Op::Break(gap) => printer.gap(gap, rest),
            Op::Begin(group) => printer.begin(group, rest),
            Op::End => _ = printer.groups.pop(),
            Op::Hug => {}
        }
    }
    printer.out
}

impl Printer<'_> {
    fn text(&mut self, text: &str) {
        self.out.push_str(text);
        self.column += text.chars().count();
    }

    fn multiline(&mut self, text: &Multiline) {
        let starts_line = self.column == self.line_indent;
        self.out.push_str(&text.indented(self.line_indent, starts_line, self.newline));
        self.column = self.out.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    }

    fn begin(&mut self, group: &Group, rest: &[Op]) {
        let around = self.groups.last().filter(|_| group.inherits);
        let base = around.map_or(self.line_indent, |around| around.base);
        self.groups.push(Open { base, step: group.step, flat: true });
        self.decide(rest);
    }

    fn gap(&mut self, gap: &Break, rest: &[Op]) {
        let Some(&Open { base, step, flat }) = self.groups.last() else { return };
        if gap.when == When::Never || (gap.when == When::IfTooLong && flat) {
            return self.text(gap.flat);
        }
        if !self.out.is_empty() {
            self.out.push_str(gap.broken);
            self.out.push_str(&self.newline.repeat(1 + usize::from(gap.blank_line)));
        }
        self.line_indent = if gap.outdent { base } else { base + step };
        self.out.extend(std::iter::repeat_n(' ', self.line_indent));
        self.column = self.line_indent;
        if gap.when == When::Always {
            self.decide(rest);
        }
    }

    fn decide(&mut self, rest: &[Op]) {
        let flat = self.fits(rest);
        if let Some(group) = self.groups.last_mut() {
            group.flat = flat;
        }
    }

    /// Whether the line can hold the innermost group, and what must follow it.
    fn fits(&self, rest: &[Op]) -> bool {
        let mut room = WIDTH.saturating_sub(self.column);
        // `old` counts the groups that were open at the start and have not ended. `new` counts those opened
        // since.
        let (mut old, mut new) = (self.groups.len(), 0);
        let mut hugging = false;
        for op in rest {
            let inside = old == self.groups.len();
            let (text, ends_line) = match op {
                Op::Text(text) => (*text, false),
                Op::Multiline(text) => (text.first_line(), true),
                Op::Break(gap) => {
                    let ends_line = match (gap.when, new) {
                        (When::Always, _) => true,
                        (When::Never, _) => !inside,
                        (When::IfTooLong, 0) => !inside && !self.groups[old - 1].flat,
                        (When::IfTooLong, _) => !inside || hugging,
                    };
                    (if ends_line { gap.broken } else { gap.flat }, ends_line)
                }
                _ => {
                    match op {
                        Op::Begin(_) => new += 1,
                        Op::End if new > 0 => new -= 1,
                        Op::End => old -= 1,
                        _ => hugging |= inside && new == 0,
                    }
                    continue;
                }
            };
            let Some(left) = room.checked_sub(text.chars().take(WIDTH + 1).count()) else { return false };
            if ends_line {
                break;
            }
            room = left;
        }
        true
    }
}
