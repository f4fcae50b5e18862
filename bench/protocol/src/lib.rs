//! What the driver and the workers share. A worker is a process that runs one workload once and prints a
//! [`Sample`]. All measuring happens here, so it is the same for every engine.

mod catalogue;
mod clock;
mod generated;
mod json;
mod memory;
pub mod natives;
mod worker;
mod workload;

pub use catalogue::WORKLOADS;
pub use clock::Clock;
pub use worker::{Sample, Worker, serve};
pub use workload::{Group, Metric, Workload};

/// The `bench` folder.
pub fn root() -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("")
}
