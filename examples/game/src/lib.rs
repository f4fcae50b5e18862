//! An arena whose rules are a Phi plugin. Rust owns the world and the loop; `arena.phi` decides what the
//! fighters do and what status effects mean.

use std::path::Path;

use glam::Vec2;
use hecs::{Entity, QueryOneError};
use indexmap::IndexMap;
use phiscript::{Engine, Error, Host, Limits, Plugin, Run, State};

/// A turn that takes more than this is given up.
const FUEL_PER_TURN: u64 = 100_000;
const FULL_HP: i64 = 100;

/// What scripts see of glam's vector.
#[derive(Host)]
#[phi(remote = Vec2)]
struct Vec2Def {
    pub x: f32,
    pub y: f32,
}

#[derive(Host)]
struct Body {
    #[phi(with = Vec2Def)]
    pub pos: Vec2,
}

#[derive(Host)]
struct Stats {
    #[phi(readonly)]
    pub name: &'static str,
    pub hp: i64,
    pub power: i64,
    /// The frames that each effect has left, oldest effect first.
    pub effects: IndexMap<String, u32>,
}

/// Only an id, so a paused turn can hold one while the world is Rust's again.
#[derive(Host, Clone, Copy, PartialEq, Eq, Hash)]
#[phi(eq)]
struct Fighter(Entity);

#[derive(Host)]
struct World(hecs::World);

#[phiscript::methods]
impl World {
    pub fn fighters(&self) -> impl Iterator<Item = Fighter> {
        self.0.iter().map(|fighter| Fighter(fighter.entity()))
    }

    #[phi(lookup)]
    pub fn body(&mut self, fighter: Fighter) -> Result<&mut Body, QueryOneError> {
        self.0.query_one_mut::<&mut Body>(fighter.0)
    }

    #[phi(lookup)]
    pub fn stats(&mut self, fighter: Fighter) -> Result<&mut Stats, QueryOneError> {
        self.0.query_one_mut::<&mut Stats>(fighter.0)
    }
}

/// The world, its rules, and each fighter's turn that is under way.
pub struct Game {
    /// What each fighter's script may use in one frame.
    pub fuel_per_frame: u64,
    world: World,
    engine: Engine,
    rules: Plugin,
    turns: Vec<(Fighter, Option<Run<()>>)>,
}

impl Game {
    /// Starts a game with the rules in the file at `path`.
    pub fn new(path: &Path) -> Result<Game, Error> {
        let mut world = World(hecs::World::new());
        for (name, power, x) in [("knight", 10, 0.0), ("troll", 14, 4.0), ("witch", 0, 1.0)] {
            let stats = Stats { name, hp: FULL_HP, power, effects: IndexMap::new() };
            world.0.spawn((stats, Body { pos: Vec2::new(x, 0.0) }));
        }
        let turns = world.fighters().map(|fighter| (fighter, None)).collect();

        let mut engine = Engine::new();
        engine.set_limits(Limits::untrusted().fuel(FUEL_PER_TURN));
        engine.register::<Fighter>();
        engine.declare_lent::<World>("world");
        engine.declare_entry("act", "(me: Fighter) -> Any")?;
        engine.function("tell", |mut news: State<Vec<String>>, line: String| news.push(line));
        let rules = engine.plugin().checked().load(path)?;
        Ok(Game { fuel_per_frame: 1000, world, engine, rules, turns })
    }

    /// Plays one frame, and tells what happened in it. No mistake in the rules stops the game.
    pub fn frame(&mut self) -> Vec<String> {
        let mut news = Vec::new();
        if self.rules.has_changed() {
            news.push(match self.engine.reload(&mut self.rules) {
                Ok(()) => "the rules have changed".to_owned(),
                Err(error) => format!("the old rules stay: {}", error.report()),
            });
        }
        for index in 0..self.turns.len() {
            if let Err(error) = self.think(index, &mut news) {
                news.push(format!("a turn is lost: {}", error.report()));
            }
        }
        for (_, stats) in self.world.0.query_mut::<&mut Stats>() {
            stats.effects.retain(|_, frames_left| *frames_left > 1);
            stats.effects.values_mut().for_each(|frames_left| *frames_left -= 1);
            if stats.hp <= 0 {
                stats.hp = FULL_HP;
                news.push(format!("the {} falls, and gets up again", stats.name));
            }
        }
        news
    }

    /// Gives a fighter its slice of the frame, to go on with its turn or to begin the next.
    fn think(&mut self, index: usize, news: &mut Vec<String>) -> Result<(), Error> {
        let (fighter, turn) = &mut self.turns[index];
        let mut run = turn.take().map_or_else(|| self.engine.start(&self.rules, "act", (*fighter,)), Ok)?;
        let slice = |engine: &mut Engine| engine.resume(&mut run, self.fuel_per_frame);
        if self.engine.lend_as("world", &mut self.world, |engine| engine.lend(news, slice))?.is_pending() {
            *turn = Some(run);
        }
        Ok(())
    }
}
