//! What the family has in its `serde` and `as_string` fields.

use phiscript::Host;
use serde::{Deserialize, Serialize, Serializer};

/// It is no host type.
#[derive(Serialize, Deserialize)]
pub struct Note {
    n: i64,
    tags: Vec<i64>,
}

pub fn note(n: i64) -> Note {
    Note { n, tags: vec![n, 2] }
}

/// Scripts get a new note from one of these, since they could not change an object literal.
#[derive(Host)]
pub struct Pad {
    #[phi(serde)]
    pub note: Note,
}

pub fn text<S: Serializer>(code: &Option<u64>, serializer: S) -> Result<S::Ok, S::Error> {
    code.map(|code| code.to_string()).serialize(serializer)
}

pub fn texts<S: Serializer>(codes: &[u64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(codes.iter().map(u64::to_string))
}
