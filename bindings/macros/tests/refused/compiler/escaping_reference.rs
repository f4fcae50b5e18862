use phiscript::Engine;

#[derive(phiscript::Host)]
struct Player;

fn keeps_an_argument(engine: &mut Engine) {
    engine.function("keep", |_player: &'static Player| ());
}

fn keeps_a_borrow(engine: &mut Engine, value: phiscript::Value) {
    let _ = engine.borrow(&value, |player: &Player| player);
}

fn main() {}
