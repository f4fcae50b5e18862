//! Byte offsets, and the lines and UTF-16 columns of the protocol.

use std::sync::Arc;

use lsp_types::{Position, Range};
use phiscript_syntax::{Source, Span};

/// A source whose places can be told to an editor.
pub struct Text {
    pub source: Arc<Source>,
    /// For each character outside ASCII, the offset of its end in bytes and in UTF-16 units. With these
    /// a column costs no more on a very long line.
    wide: Vec<(u32, u32)>,
}

impl Text {
    pub fn new(source: Arc<Source>) -> Self {
        let (mut wide, mut units) = (Vec::new(), 0);
        for (at, character) in source.text().char_indices() {
            units += character.len_utf16() as u32;
            if !character.is_ascii() {
                wide.push(((at + character.len_utf8()) as u32, units));
            }
        }
        Self { source, wide }
    }

    /// An editor's text. It keeps a byte-order mark, which the editor counts as a column.
    pub fn of_editor(name: &str, text: &str) -> Self {
        Self::new(Arc::new(Source::new(name, format!("\u{feff}{text}"))))
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    pub fn as_str(&self) -> &str {
        self.source.text()
    }

    /// The text with these stretches replaced. They must be in order.
    pub fn edited<'a>(&self, edits: impl IntoIterator<Item = (Span, &'a str)>) -> Self {
        let (mut text, mut copied) = (String::new(), 0);
        for (span, new) in edits {
            text.extend([&self.as_str()[copied..span.start as usize], new]);
            copied = span.end as usize;
        }
        Self::of_editor(self.name(), &(text + &self.as_str()[copied..]))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    fn position(&self, offset: u32) -> Position {
        let starts = self.source.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, self.units_before(offset) - self.units_before(starts[line]))
    }

    fn units_before(&self, offset: u32) -> u32 {
        let before = &self.wide[..self.wide.partition_point(|&(end, _)| end <= offset)];
        before.last().map_or(offset, |&(end, units)| units + (offset - end))
    }

    pub fn span(&self, range: Range) -> Span {
        let start = self.offset(range.start);
        Span { start, end: self.offset(range.end).max(start) }
    }

    /// A position past the end of its line means that end, and one inside a character means its start.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.source.line_starts().get(position.line as usize) else {
            return self.as_str().len() as u32;
        };
        let mut units = 0;
        let before = self.source.line(position.line + 1).chars().take_while(|character| {
            units += character.len_utf16() as u32;
            units <= position.character
        });
        start + before.map(|character| character.len_utf8() as u32).sum::<u32>()
    }
}
