//! An arena whose rules are a Phi plugin. Rust owns the world and the loop; `arena.phi` decides what the
//! fighters do and what status effects mean.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::task::Poll;

use phiscript::{Engine, Error, Limits, Plugin, Run};

/// What all scripts together may use in one frame.
const FUEL_PER_FRAME: u64 = 3000;
/// A turn that takes more than this is given up.
const FUEL_PER_TURN: u64 = 100_000;
const FULL_HP: i64 = 100;

#[derive(phiscript::Host, Clone)]
struct Effect {
    pub name: String,
    pub frames_left: u32,
}

#[derive(phiscript::Host)]
struct Fighter {
    #[phi(readonly)]
    pub name: String,
    #[phi(readonly)]
    pub hp: i64,
    pub power: i64,
    pub effects: Vec<Effect>,
}

#[phiscript::methods]
impl Fighter {
    pub fn hurt(&mut self, damage: u32) {
        self.hp -= i64::from(damage);
    }

    /// Adds an effect, or renews it.
    pub fn affect(&mut self, name: String, frames: u32) {
        match self.effects.iter_mut().find(|effect| effect.name == name) {
            Some(effect) => effect.frames_left = frames,
            None => self.effects.push(Effect { name, frames_left: frames }),
        }
    }
}

/// A paused script may hold a fighter for many frames, so fighters are shared and not lent.
type Shared = Arc<Mutex<Fighter>>;

#[derive(phiscript::Host)]
struct World {
    #[phi(readonly)]
    pub fighters: Vec<Shared>,
}

/// The world, its rules, and each fighter's turn that is under way.
pub struct Game {
    engine: Engine,
    rules: Plugin,
    turns: Vec<(Shared, Option<Run<()>>)>,
    log: Arc<Mutex<Vec<String>>>,
}

impl Game {
    /// Starts a game with the rules in the file at `path`.
    pub fn new(path: &Path) -> Result<Game, Error> {
        let fighters = [("knight", 10), ("troll", 14), ("witch", 0)].map(|(name, power)| {
            Arc::new(Mutex::new(Fighter { name: name.into(), hp: FULL_HP, power, effects: Vec::new() }))
        });
        let log = Arc::new(Mutex::new(Vec::new()));
        let printed = log.clone();

        let mut engine = Engine::new();
        engine.set_limits(Limits::untrusted().fuel(FUEL_PER_TURN));
        engine.register::<Fighter>();
        let rules = engine
            .plugin()
            .set("world", World { fighters: fighters.to_vec() })
            .on_print(move |line| printed.lock().unwrap().push(line.to_owned()))
            .checked()
            .load(path)?;
        Ok(Game { engine, rules, turns: fighters.map(|fighter| (fighter, None)).into(), log })
    }

    /// Plays one frame, and tells what happened in it. No mistake in the rules stops the game.
    pub fn frame(&mut self) -> Vec<String> {
        if self.rules.has_changed() {
            let news = match self.engine.reload(&mut self.rules) {
                Ok(()) => "the rules have changed".to_owned(),
                Err(error) => format!("the old rules stay: {}", error.report()),
            };
            self.tell(news);
        }
        for index in 0..self.turns.len() {
            if let Err(error) = self.think(index) {
                self.tell(format!("a turn is lost: {}", error.report()));
            }
        }
        for (fighter, _) in &self.turns {
            self.age(&mut fighter.lock().unwrap());
        }
        std::mem::take(&mut self.log.lock().unwrap())
    }

    /// Gives a fighter its share of the frame, to go on with its turn or to begin the next.
    fn think(&mut self, index: usize) -> Result<(), Error> {
        let share = FUEL_PER_FRAME / self.turns.len() as u64;
        let (fighter, turn) = &mut self.turns[index];
        let mut run = match turn.take() {
            Some(run) => run,
            None => self.engine.start(&self.rules, "act", (fighter.clone(),))?,
        };
        if self.engine.resume(&mut run, share)? == Poll::Pending {
            *turn = Some(run);
        }
        Ok(())
    }

    fn age(&self, fighter: &mut Fighter) {
        fighter.effects.retain_mut(|effect| {
            effect.frames_left = effect.frames_left.saturating_sub(1);
            effect.frames_left > 0
        });
        if fighter.hp <= 0 {
            fighter.hp = FULL_HP;
            self.tell(format!("the {} falls, and gets up again", fighter.name));
        }
    }

    fn tell(&self, news: String) {
        self.log.lock().unwrap().push(news);
    }
}
