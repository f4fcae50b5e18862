//! Fields that are converted at each use, the derives for plain data, and the less usual built-in conversions.

mod built_in;
mod convert;
mod data;
mod json;
mod text;
mod typed;

use phiscript::Engine;

use crate::support::{failure, shown};

/// Each source with the text of its value.
#[track_caller]
fn expect(engine: &mut Engine, cases: &[(&str, &str)]) {
    for (source, text) in cases {
        assert_eq!(shown(engine, source), *text, "{source}");
    }
}

/// Each source with a part of the message of its error.
#[track_caller]
fn refuse(engine: &mut Engine, cases: &[(&str, &str)]) {
    for (source, part) in cases {
        let message = failure(engine, source);
        assert!(message.contains(part), "{source}: {message}");
    }
}
