//! The API that scripts are checked against.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use phiscript_checker::api::Api;
use phiscript_syntax::decode;

/// What `phi run` offers, and on top of it what each of `files` describes.
pub fn load(files: &[PathBuf]) -> anyhow::Result<Api> {
    let mut api: Api = include_str!("../../checker/tests/all/library.api").parse()?;
    for file in files {
        let name = file.display();
        let bytes = fs::read(file).with_context(|| format!("cannot read {name}"))?;
        let text = decode(&bytes).map_err(|error| anyhow!("{name}:{error}"))?;
        api.merge(text.parse().map_err(|error| anyhow!("{name}:{error}"))?);
    }
    Ok(api)
}
