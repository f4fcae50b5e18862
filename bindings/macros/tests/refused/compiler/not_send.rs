#[derive(phiscript::Host)]
struct Local(std::rc::Rc<u8>);

fn main() {
    let mut engine = phiscript::Engine::new();
    let _ = engine.set("local", Local(Default::default()));
}
