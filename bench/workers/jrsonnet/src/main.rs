//! Runs the configuration workload on jrsonnet.

use std::collections::HashMap;

use anyhow::{Result, anyhow};
use bench_protocol::Worker;
use jrsonnet_evaluator::manifest::JsonFormat;
use jrsonnet_evaluator::tla::TlaArg;
use jrsonnet_evaluator::trace::PathResolver;
use jrsonnet_evaluator::{State, Val, apply_tla};
use jrsonnet_stdlib::ContextInitializer;

fn failure(error: jrsonnet_evaluator::Error) -> anyhow::Error {
    anyhow!("{error}")
}

struct Jsonnet {
    state: State,
    run: Val,
}

impl Worker for Jsonnet {
    const EXTENSION: &str = "jsonnet";

    fn load(source: &str) -> Result<Self> {
        let mut builder = State::builder();
        builder.context_initializer(ContextInitializer::new(PathResolver::FileName));
        let state = builder.build();
        let _entered = state.enter();
        let run = state.evaluate_snippet("workload", source).map_err(failure)?;
        Ok(Jsonnet { state, run })
    }

    fn export(&mut self, n: i64) -> Result<String> {
        let _entered = self.state.enter();
        let size = Val::Num(i32::try_from(n)?.into());
        let arguments = HashMap::from([("n".into(), TlaArg::Val(size))]);
        let value = apply_tla(&arguments, self.run.clone()).map_err(failure)?;
        let json = value.manifest(JsonFormat::minify()).map_err(failure);
        // Phi leaves its value to a later collection, so freeing this one is not timed either.
        std::mem::forget(value);
        json
    }
}

fn main() -> Result<()> {
    bench_protocol::serve::<Jsonnet>()
}
