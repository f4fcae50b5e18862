//! Tests of the public API, and the scripts in `tests/scripts`.

mod asynchronous;
mod bases;
mod binding;
mod bytes;
#[cfg(feature = "check")]
mod check;
mod coded;
mod collections;
mod collector;
mod control;
mod conversions;
mod expectations;
mod explain;
mod formats;
mod functions;
mod generated;
#[cfg(feature = "graph")]
mod graph;
mod handles;
mod hosts;
mod imports;
mod interfaces;
mod library;
mod limit_messages;
mod manual;
mod pages;
mod plugins;
mod proportion;
mod reload;
mod restarts;
mod rethrow;
#[cfg(feature = "rhai")]
mod rhai_bridge;
mod runs;
mod sandbox;
mod scripts;
mod shortcuts;
mod support;
mod twins;
mod waits;
