//! `phi lsp`: the language server.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use phiscript_checker::api::Api;
use phiscript_syntax::Source;

use crate::{api, files};

const EXAMPLES: &str = "\
Examples:
  phi lsp                   what an editor should be set to run
  phi lsp --api game.api    the same, for the plugins of one host";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that describes a host's globals, types and entry points; may be repeated
    #[arg(long, value_name = "FILE")]
    api: Vec<PathBuf>,
    /// Ignored. Some editors pass it to every language server.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl phiscript_lsp::Project for Args {
    fn api(&self) -> anyhow::Result<Api> {
        api::load(&self.api)
    }

    fn scripts(&self, folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
        files::scripts(folder)
    }

    fn read(&self, path: &Path) -> anyhow::Result<Source> {
        files::source(path)
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    phiscript_lsp::serve(&args)?;
    Ok(ExitCode::SUCCESS)
}
