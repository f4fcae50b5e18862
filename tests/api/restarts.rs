//! A native stays alive while it runs, and nothing that it or its caller has done is done again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use phiscript::{Context, Engine, Error, Function, Script, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::{Args, Docs, NativeFn, Outcome, Stress, Vm};

use crate::support::{on_engines, shown};

/// Ways in which a script comes by the function that `make("name")` gives, and calls it with `ARGUMENT`. `lose`
/// drops the script's last reference to it.
const CALLS: [&str; 7] = [
    "let o = { get f = make(\"name\") }; fn lose() {}; o.f(ARGUMENT)",
    "let o = { var f: make(\"name\") }; fn lose() { o.f = null }; o.f(ARGUMENT)",
    "let o = { var @: { f: make(\"name\") } }; fn lose() { o.@ = {} }; o.f(ARGUMENT)",
    "var f = make(\"name\"); fn lose() { f = null }; f(ARGUMENT)",
    "var f = make(\"name\"); fn lose() { f = null }; (() => f(ARGUMENT))()",
    "let o = { get f = make(\"name\") } with { fn g() = super.f(ARGUMENT) }; fn lose() {}; o.g()",
    "fn lose() {}; make(\"name\")(ARGUMENT)",
];

/// Each runs twice, so that the second call goes by the caches.
fn every_call_gives_the_name(engine: &mut Engine, argument: &str) {
    for call in CALLS {
        let script = format!("fn once() {{ {} }}; [once(), once()]", call.replace("ARGUMENT", argument));
        assert_eq!(shown(engine, &script), r#"["name", "name"]"#, "{script}");
        assert_eq!(shown(engine, &call.replace("ARGUMENT", argument)), "name", "{call}");
    }
}

#[derive(phiscript::Host)]
struct Label(String);

#[phiscript::methods]
impl Label {
    pub fn after(&self, context: &mut Context, body: Value) -> Result<String, Error> {
        context.invoke::<()>(&body, ())?;
        Ok(self.0.clone())
    }

    pub fn beside(&self, numbers: std::collections::BTreeMap<String, i64>) -> String {
        format!("{}{}", self.0, numbers["a"])
    }
}

#[test]
fn a_receiver_outlives_the_decorator_that_held_it() {
    on_engines(|engine| {
        engine.function("label", |text: String| Label(text));
        for (call, expected) in [("o.after(lose)", "name"), ("o.beside({ a = lose() })", "name1")] {
            let script = format!(
                r#"fn make() = {{ var @: label("name") }}
                fn once(o) {{
                  fn lose() {{ o.@ = {{}}; for i in 0..50 {{ [str(i)] }}; 1 }}
                  {call}
                }}
                let all = [make(), make(), make()]
                all.map(once).join(" ")"#
            );
            assert_eq!(shown(engine, &script), [expected; 3].join(" "), "{call}");
        }
        Ok(())
    });
}

#[test]
fn a_native_outlives_its_callback() {
    on_engines(|engine| {
        engine.function("make", |name: String| {
            Function::new(move |context: &mut Context, body: Value| -> Result<String, Error> {
                let text: &str = &name;
                context.invoke::<()>(&body, ())?;
                Ok(text.to_owned())
            })
        });
        every_call_gives_the_name(engine, "() => { lose(); for i in 0..20 { [i] } }");
        Ok(())
    });
}

#[test]
fn a_native_outlives_the_conversion_of_its_argument() {
    on_engines(|engine| {
        engine.function("make", |name: String| Function::new(move |_: i64| name.clone()));
        every_call_gives_the_name(engine, "{ @ = if true { lose(); [[i] for i in 0..20].len() } }");
        Ok(())
    });
}

#[test]
fn an_async_native_can_be_behind_a_getter() {
    on_engines(|engine| {
        let calls = Arc::new(AtomicI64::new(0));
        let counted = calls.clone();
        engine.function(
            "double",
            Function::asynchronous(move |n: i64| {
                counted.fetch_add(1, Ordering::Relaxed);
                async move { 2 * n }
            }),
        );
        let script =
            "var reads = 0; let o = { get f { reads += 1; double } }; [o.f(1), o.f({ @ = 1 + 1 }), reads]";
        let run = engine.start_script::<Vec<i64>>(&Script::compile("run.phi", script)?)?;
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        assert_eq!(runtime.block_on(engine.finish(run))?, [2, 4, 2]);
        assert_eq!(calls.load(Ordering::Relaxed), 2);
        Ok(())
    });
}

#[derive(phiscript::Host)]
struct Counter {
    reads: Arc<AtomicI64>,
}

#[phiscript::methods]
impl Counter {
    pub fn to_string(&self, _: Option<i64>) -> String {
        format!("read {}", self.reads.fetch_add(1, Ordering::Relaxed) + 1)
    }
}

/// `join` is a task that runs another to print each item. The inner one has called the host when it first stops.
#[test]
fn a_task_inside_a_task_keeps_what_it_has_done() {
    on_engines(|engine| {
        engine.set("counter", Counter { reads: Arc::default() })?;
        assert_eq!(shown(engine, r#"[[counter, { a = 1 + 1 }]].join("")"#), "[read 1, { a: 2 }]");
        Ok(())
    });
}

/// Makes a string, calls its argument, and then reads the string.
fn holds_a_string<const PINS: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    vm.with_pins(|vm| {
        let text = vm.new_str("held")?;
        if PINS {
            vm.pin(text.into())?;
        }
        vm.call(args.get(0), &[])?;
        vm.string(text.as_str())
    })
}

#[test]
fn the_checking_build_catches_a_missing_pin() {
    let run = |native: NativeFn| {
        let mut engine = Engine::new();
        engine.vm().set_stress(Stress::Always);
        let docs = Docs { signature: "(body: Function) -> String".into(), ..Docs::default() };
        let defined = engine.vm().enter(|vm| {
            let (realm, native) = (vm.main_realm()?, vm.new_native("hold", docs, native, Box::new(()))?);
            vm.set_global(realm, "hold", native.into())
        });
        defined.unwrap();
        catch_unwind(AssertUnwindSafe(|| shown(&mut engine, "hold(() => [[1], [2]])")))
    };
    assert_eq!(run(holds_a_string::<true>).unwrap(), "held");
    // Any other build would really read freed memory.
    if phiscript_runtime::IS_CHECKING_BUILD {
        let panic = run(holds_a_string::<false>).unwrap_err();
        assert!(panic.downcast_ref::<&str>().unwrap().contains("after its cell was freed"));
    }
}
