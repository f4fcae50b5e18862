//! Rust types as objects.

mod borrows;
mod collections;
mod cycles;
mod externals;
mod failures;
mod getters;
mod growth;
mod inspection;
mod locks;
mod objects;
mod overrides;
mod places;
mod reordering;
mod types;
mod variants;

use std::ops::{Add, Mul, Neg};

use phiscript::{Arguments, Callback, Context, Engine, Error, FromPhi, Host, Value};

#[derive(Host, Clone, Debug, Default, PartialEq)]
#[phi(eq, add, mul(f64), neg)]
struct Vec2 {
    pub x: f64,
    pub y: f64,
}

#[phiscript::methods]
impl Vec2 {
    pub fn new(x: f64, y: f64) -> Self {
        Vec2 { x, y }
    }
}

impl Add for Vec2 {
    type Output = Vec2;

    fn add(self, other: Vec2) -> Vec2 {
        Vec2::new(self.x + other.x, self.y + other.y)
    }
}

impl Mul<f64> for Vec2 {
    type Output = Vec2;

    fn mul(self, factor: f64) -> Vec2 {
        Vec2::new(self.x * factor, self.y * factor)
    }
}

impl Neg for Vec2 {
    type Output = Vec2;

    fn neg(self) -> Vec2 {
        self * -1.0
    }
}

/// Someone who plays.
#[derive(Host, Debug, Default)]
struct Player {
    pub name: String,
    /// Hit points.
    pub hp: i64,
    pub pos: Vec2,
    pub items: Vec<String>,
    #[phi(readonly)]
    pub id: u64,
    #[phi(readonly)]
    pub home: Vec2,
    token: String,
}

#[phiscript::methods]
impl Player {
    pub fn new(name: String) -> Self {
        Player { name, hp: 10, token: "secret".into(), ..Player::default() }
    }

    /// Takes damage.
    pub fn hurt(&mut self, n: i64) {
        self.hp -= n;
    }

    pub fn attack(&mut self, target: &Player) -> i64 {
        self.hp += target.hp;
        self.hp
    }

    pub fn outlives(&self, other: &Self) -> bool {
        self.hp > other.hp
    }

    pub fn save(&self) -> anyhow::Result<()> {
        anyhow::bail!("the disk is full, and {} bytes were not written", self.token.len())
    }

    pub fn each_item(&self, cx: &mut Context, visit: Callback<fn(&str)>) -> Result<(), Error> {
        self.items.iter().try_for_each(|item| visit.call(cx, (item.as_str(),)))
    }

    pub fn update(&mut self, cx: &mut Context, step: Value) -> Result<(), Error> {
        cx.invoke(&step, (self,))
    }
}

#[derive(Host, Default)]
struct World {
    pub hero: Player,
    pub enemies: Vec<Player>,
    pub boss: Option<Box<Player>>,
}

#[phiscript::methods]
impl World {
    pub fn bury(&mut self) {
        self.enemies.retain(|enemy| enemy.hp > 0);
    }
}

fn ada() -> Player {
    Player::new("ada".into())
}

fn world() -> World {
    World { hero: ada(), enemies: ["c", "a", "b"].map(|name| Player::new(name.into())).into(), boss: None }
}

fn register(engine: &mut Engine) {
    engine.register::<Player>();
    engine.register::<Vec2>();
}

/// Calls the function whose text is `source`.
fn run<T: FromPhi>(engine: &mut Engine, source: &str, args: impl Arguments) -> Result<T, Error> {
    let function: Value = engine.eval(source)?;
    engine.invoke(&function, args)
}

#[track_caller]
fn refusal(engine: &mut Engine, source: &str, args: impl Arguments) -> String {
    run::<()>(engine, source, args).expect_err(source).message().to_owned()
}
