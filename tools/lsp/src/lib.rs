//! The language server for Phi.
//!
//! `server` speaks the protocol, `workspace` knows the text of each file, and each module of `features`
//! answers one kind of question. Inside, every place is a byte offset: only `text` knows how editors count.
//! Nothing that is inferred outlives a question, so no answer can be stale, and no script is ever run.

mod features;
mod markdown;
mod script;
mod server;
mod text;
mod uri;
mod usage;
mod workspace;

use std::path::{Path, PathBuf};

use phiscript_checker::api::Api;
use phiscript_syntax::Source;

pub use server::serve;

/// What the server shares with the other tools, so that they all see the same program.
pub trait Project {
    /// What scripts may use. It is asked for again whenever a file is opened or saved.
    fn api(&self) -> anyhow::Result<Api>;

    /// The scripts under a folder.
    fn scripts(&self, folder: &Path) -> anyhow::Result<Vec<PathBuf>>;

    /// A script on disk, named by its path.
    fn read(&self, path: &Path) -> anyhow::Result<Source>;
}
