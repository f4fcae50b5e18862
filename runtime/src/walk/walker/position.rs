//! Where in the value a walk is, for its errors.

use std::fmt::Write;

use phiscript_syntax::{is_identifier, quote};

use super::{Contents, SHALLOW, Walk};
use crate::data::write_scalar;
use crate::walk::Sink;
use crate::{Location, Stop, Value, Vm};

impl<S: Sink> Walk<S> {
    /// Adds the path of the present value to an error, and the place where it was defined.
    #[cold]
    pub(super) fn placed(&self, vm: &mut Vm, stop: Stop) -> Stop {
        let (path, location) = (self.path(), self.definition(vm));
        let subject = if path.is_empty() { "the value".to_owned() } else { format!("`{path}`") };
        stop.map_error(|error| {
            error.reworded(|message| format!("cannot export {subject}: {message}")).at(location)
        })
    }

    fn definition(&self, vm: &mut Vm) -> Option<Location> {
        self.levels.iter().rev().take(SHALLOW).find_map(|level| match (level.contents, level.key?.as_str()) {
            (Contents::Object(object, _), Some(name)) => vm.defined_at(object, name).ok()?,
            _ => None,
        })
    }

    fn path(&self) -> String {
        const ENDS: usize = 20;
        let mut path = String::new();
        for (depth, level) in self.levels.iter().enumerate() {
            if depth >= ENDS && depth + ENDS < self.levels.len() {
                path.extend((depth == ENDS).then_some('…'));
                continue;
            }
            let name = level
                .key
                .and_then(Value::as_str)
                .map(|name| name.as_str().chars().take(80).collect::<String>());
            // Writing to a string cannot fail.
            let _ = match (name, level.key) {
                (Some(name), _) if is_identifier(&name) => {
                    write!(path, "{}{name}", if depth == 0 { "" } else { "." })
                }
                (Some(name), _) => write!(path, "[{}]", quote(&name)),
                (None, key) => {
                    path.push('[');
                    path.extend(key.and_then(Value::as_bytes).map(|bytes| bytes.excerpt()));
                    write_scalar(&mut path, key.unwrap_or((level.position as i64 - 1).into()));
                    path.write_char(']')
                }
            };
        }
        path
    }
}
