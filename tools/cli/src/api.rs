//! The API that scripts are checked against.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use phiscript_checker::api::Api;
use phiscript_syntax::decode;

/// What `phi run` offers, and on top of it what each of `files` describes.
pub fn load(files: &[PathBuf]) -> anyhow::Result<Api> {
    let mut engine = phiscript::Engine::new();
    // `phi run` always has the module `system`, and even an empty grant declares it.
    engine.allow_env([""; 0]);
    let mut api: Api = engine.api()?.parse()?;
    api.merge("phi-api 1\n/// The arguments of `phi run`.\nlet args: List<String>".parse()?);
    for file in files {
        let name = file.display();
        let bytes = fs::read(file).with_context(|| format!("cannot read {name}"))?;
        let text = decode(&bytes).map_err(|error| anyhow!("{name}:{error}"))?;
        api.merge(text.parse().map_err(|error| anyhow!("{name}:{error}"))?);
    }
    Ok(api)
}
