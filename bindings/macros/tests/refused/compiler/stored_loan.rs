#[derive(phiscript::Host)]
struct Player;

fn main() {
    let (mut engine, mut player) = (phiscript::Engine::new(), Player);
    let _ = engine.set("player", &mut player);
}
