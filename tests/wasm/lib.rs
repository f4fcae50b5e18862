//! The module that `run.mjs` loads. The script goes in, and the verdict comes out, through one buffer.

#[path = "../api/expectations.rs"]
mod expectations;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use phiscript::{Engine, Limits};

#[derive(phiscript::Host)]
struct Seven;

// A block is found through start-up code, which a module has to run in a way of its own.
#[phiscript::methods]
impl Seven {
    pub fn value(&self) -> i64 {
        7
    }
}

static BUFFER: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Gives the buffer this length, and tells where it is.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(len: usize) -> *mut u8 {
    let mut buffer = BUFFER.lock().unwrap();
    buffer.resize(len, 0);
    buffer.as_mut_ptr()
}

/// Runs the script in the buffer, and leaves there what was wrong with the run. Gives the length of that.
///
/// With `wants_system`, the host asks for all that needs an operating system.
#[unsafe(no_mangle)]
pub extern "C" fn run(wants_system: bool) -> usize {
    let mut buffer = BUFFER.lock().unwrap();
    let script = String::from_utf8(std::mem::take(&mut buffer)).unwrap();
    let (mut engine, printed) = (Engine::new(), Arc::new(Mutex::new(Vec::new())));
    let lines = printed.clone();
    engine.on_print(move |line| lines.lock().unwrap().extend(line.split('\n').map(str::to_owned)));
    assert_eq!(engine.value(Seven).and_then(|seven| engine.call(&seven, "value", ())).ok(), Some(7));
    if wants_system {
        engine.set_limits(Limits::untrusted().timeout(Duration::ZERO));
        engine.allow_clock();
        engine.allow_all_env();
        assert!(engine.allow_read(".").is_err());
    }
    let error = engine.load_source("script.phi", &script).err();
    let fault = expectations::fault("script.phi", &script, &printed.lock().unwrap(), error.as_ref());
    *buffer = fault.unwrap_or_default().into_bytes();
    buffer.len()
}
