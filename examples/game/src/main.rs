//! `cargo run -p game [FRAMES]`, then edit `arena.phi` and watch the fight change.

use std::path::Path;
use std::time::Duration;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let frames = std::env::args().nth(1).map_or(Ok(u64::MAX), |count| count.parse())?;
    let mut game = game::Game::new(&Path::new(env!("CARGO_MANIFEST_DIR")).join("arena.phi"))?;
    for frame in 1..=frames {
        for news in game.frame() {
            println!("{frame:>4}  {news}");
        }
        std::thread::sleep(Duration::from_millis(250));
    }
    Ok(())
}
