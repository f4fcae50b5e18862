//! Running the YAML parser so that it can be stopped.

use std::ops::Range;

use granit_parser::{Event, Parser, ScanError};
use phiscript_runtime::Watch;

/// The parser's work for each token grows with the nesting.
pub const MOST_NESTING: usize = 256;
/// The parser gets through a text of this length in a few milliseconds, even if it is all one scalar or comment.
const SHORT_TEXT: usize = 256 << 10;

/// An event and the bytes that it stands for, or a mistake and its offset.
type Next<'a> = Result<(Event<'a>, Range<usize>), (ScanError, usize)>;

/// The events of `text`. They mean nothing once `watch` says to stop.
pub fn events<'a>(text: &'a str, watch: &'a Watch) -> Box<dyn Iterator<Item = Next<'a>> + 'a> {
    let options = granit_parser::options! {
        flow_nesting_limit: MOST_NESTING,
        block_nesting_limit: MOST_NESTING,
    };
    if text.len() <= SHORT_TEXT {
        return Box::new(Parser::new_from_str_with_options(text, options).map(|next| match next {
            Ok((event, span)) => Ok((event, span.byte_range().unwrap_or_default())),
            Err(error) => {
                let at = error.marker().byte_offset().unwrap_or(0);
                Err((error, at))
            }
        }));
    }
    // Fed a character at a time, the parser is slower and counts in characters; but its input can end at any point.
    let (characters, mut cursor) =
        (text.chars().take_while(|_| !watch.must_stop()), Cursor { text, index: 0, offset: 0 });
    Box::new(Parser::new_from_iter_with_options(characters, options).map(move |next| match next {
        _ if watch.must_stop() => next.map(|(event, _)| (event, 0..0)).map_err(|error| (error, 0)),
        Ok((event, span)) => {
            Ok((event, cursor.offset_of(span.start.index())..cursor.offset_of(span.end.index())))
        }
        Err(error) => {
            let at = cursor.offset_of(error.marker().index());
            Err((error, at))
        }
    }))
}

/// A place in a text, in characters and in bytes.
struct Cursor<'a> {
    text: &'a str,
    index: usize,
    offset: usize,
}

impl Cursor<'_> {
    /// Moves to the character at `index`, which is usually near.
    fn offset_of(&mut self, index: usize) -> usize {
        let (before, after) = self.text.split_at(self.offset);
        self.offset = match index.checked_sub(self.index) {
            Some(ahead) => {
                let mut rest = after.chars();
                ahead.checked_sub(1).and_then(|last| rest.nth(last));
                self.text.len() - rest.as_str().len()
            }
            None => before.char_indices().nth_back(self.index - index - 1).map_or(0, |(offset, _)| offset),
        };
        self.index = index;
        self.offset
    }
}
