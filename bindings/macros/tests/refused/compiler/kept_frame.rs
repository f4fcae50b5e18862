use phiscript::{Engine, Host, Value};

#[derive(Host, Clone)]
struct Frame<'a> {
    pub title: &'a str,
}

#[derive(Host)]
struct Keeper {
    pub frame: Frame<'static>,
}

fn keeps_it(engine: &mut Engine, plugin: &Value) {
    let _ = engine.set("frame", Frame { title: "" });
    let _ = engine.eval::<Frame>("frame");
    let _ = engine.start::<()>(plugin, "tick", (&Frame { title: "" },));
    let _ = engine.borrow(plugin, |_: &Frame<'static>| ());
}

fn main() {}
