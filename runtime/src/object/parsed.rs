//! Where the attributes of a data file were written. The spans are kept in each object's stamp and not
//! in its shape, so that the rows of a large file still share one shape.

use std::collections::HashSet;
use std::sync::Arc;

use phiscript_syntax::{Source, Span};

use crate::code::File;
use crate::value::Object;
use crate::{Gc, Location, Outcome, Rec, Str, Value, Vm};

/// A data file that is being parsed. It is valid for as long as a [`Value`] is.
#[derive(Clone, Copy)]
pub struct DataFile(Rec<File>);

pub(crate) struct KeySpans {
    pub file: Rec<File>,
    pub names: Box<[(Gc<Str>, Span)]>,
}

impl Vm {
    /// Keeps `source`, and counts it, for as long as an object made from it lives.
    pub fn new_data_file(&mut self, source: Arc<Source>) -> Outcome<DataFile> {
        let owned = source.text().len();
        self.new_record(File(source), owned).map(DataFile)
    }

    /// [`Vm::new_data`], with the span of each name for [`Vm::defined_at`].
    pub fn new_data_in(&mut self, file: DataFile, entries: &[(Gc<Str>, Value)], spans: &[Span]) -> Outcome {
        let names: Box<[_]> = entries.iter().zip(spans).map(|((name, _), span)| (*name, *span)).collect();
        let owned = size_of_val(&*names);
        let spans = self.new_record(KeySpans { file: file.0, names }, owned)?;
        self.new_stamped(entries, Value::opaque(spans))
    }
}

/// Where `name` stands in the parsed objects that `holder` was made from, topmost first.
pub(crate) fn parsed_locations(holder: Gc<Object>, name: Gc<Str>) -> impl Iterator<Item = Location> {
    let (mut work, mut seen) = (Vec::from_iter(holder.stamp()), HashSet::new());
    std::iter::from_fn(move || {
        while let Some(stamp) = work.pop() {
            if !seen.insert(stamp.address()) {
                continue;
            }
            if let Some(pair) = stamp.as_values() {
                work.extend(pair.items().iter().map(|item| item.get()));
            } else if let Some(spans) = stamp.as_opaque::<KeySpans>()
                && let Some((_, span)) = spans.names.iter().rfind(|(written, _)| *written == name)
            {
                return Some(spans.file.location(*span));
            }
        }
        None
    })
}
