//! The natives that a host makes while a script runs. Each owns data that is freed with it, and nothing but
//! the script keeps it alive.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use phiscript::{Context, Engine, Error, Function, Value};

/// Lines that an engine's natives add to.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub fn add(&self, line: &str) {
        self.0.lock().unwrap().push(line.to_owned());
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// Defines the globals that make natives. Those report to `faults`, since a script could catch an error.
pub fn install(engine: &mut Engine, faults: &Log) {
    // Converting the argument may run one formula, or one for each item.
    engine.function("tagger", |tag: String| Function::new(move |text: String| format!("{tag}:{text}")));
    engine.function("summer", |terms: Vec<i64>| {
        Function::new(move |first: i64| terms.iter().fold(first, |sum, term| sum.wrapping_add(*term)))
    });
    engine.function("joiner", |glue: String| Function::new(move |parts: Vec<String>| parts.join(&glue)));
    // It owns a handle, and gives yet another native.
    engine.function("keeper", |kept: Value| Function::new(move |_: Value| kept.clone()));
    engine.function("currier", |tag: String| {
        Function::new(move |first: String| {
            let both = format!("{tag}:{first}");
            Function::new(move |second: String| format!("{both}:{second}"))
        })
    });

    let log = faults.clone();
    engine.function("shower", move |tag: String| reentrant(tag, &log, |context, value| context.show(value)));
    let log = faults.clone();
    engine.function("caller", move |tag: String| {
        reentrant(tag, &log, |context, callee| {
            let result: Value = context.invoke(callee, (1,))?;
            context.show(&result)
        })
    });

    // `once(what)` gives a function that must not be called a second time.
    let log = faults.clone();
    engine.function("once", move |what: String| {
        let (log, has_run) = (log.clone(), AtomicBool::new(false));
        Function::new(move || {
            if has_run.swap(true, Ordering::Relaxed) {
                log.add(&format!("{what} ran twice"));
            }
        })
    });
}

/// A native that runs script code through `work`, and needs its own data afterwards.
fn reentrant(tag: String, faults: &Log, work: fn(&mut Context, &Value) -> Result<String, Error>) -> Function {
    let (tag, faults) = (Arc::new(tag), faults.clone());
    Function::new(move |context: &mut Context, value: Value| -> Result<String, Error> {
        // With these on the stack, the native can tell that it was freed without reading freed memory.
        let (tag, faults) = (Arc::downgrade(&tag), faults.clone());
        let result = work(context, &value);
        let tag = tag.upgrade().unwrap_or_else(|| {
            faults.add("a native was freed while it ran");
            Arc::default()
        });
        Ok(format!("{tag}:{}", result?))
    })
}
