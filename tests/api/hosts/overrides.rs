//! Rust gets the fields that a script's decorators override.

use phiscript::{Engine, ErrorKind, Host, Value};

use super::{Player, Vec2, ada, refusal, register, run};
use crate::support::{failure, on_engines};

#[derive(Host, Clone, Debug, PartialEq, serde::Deserialize)]
struct Stats {
    pub hp: i64,
}

#[derive(Host, Clone, Debug, PartialEq)]
struct Unit {
    #[phi(readonly)]
    pub id: i64,
    pub stats: Stats,
    pub history: Vec<Stats>,
}

fn unit() -> Unit {
    Unit { id: 1, stats: Stats { hp: 10 }, history: Vec::new() }
}

#[test]
fn every_way_of_taking_a_copy_gets_them() {
    on_engines(|engine| {
        engine.function("hp_of", |stats: Stats| stats.hp);
        engine.function("borrowed_hp", |stats: &Stats| stats.hp);
        let mut unit = unit();
        let source = "u => {
            let healed = u.stats with { hp: 99, extra: 1 }
            u.history.push({ @: u.stats, hp = super.hp + 1 })
            u.history += [healed with { hp += 1 }]
            let seen = [hp_of(healed), borrowed_hp(healed)]
            u.stats = healed
            seen
        }";
        assert_eq!(run::<Vec<i64>>(engine, source, (&mut unit,))?, [99, 10]);
        assert_eq!((unit.stats.hp, unit.history[0].hp, unit.history[1].hp), (99, 11, 100));

        let healed: Value = run(engine, "s => s with { hp: 99 }", (Stats { hp: 10 },))?;
        assert_eq!([engine.convert::<Stats>(&healed)?.hp, engine.from_value::<Stats>(&healed)?.hp], [99; 2]);
        Ok(())
    });
}

#[test]
fn nested_ones_arrive_and_the_original_stays() {
    on_engines(|engine| {
        let mut original = unit();
        let changed: Unit = run(engine, "u => u with { stats with { hp: 5 } }", (&mut original,))?;
        assert_eq!((changed.stats.hp, original), (5, unit()));
        Ok(())
    });
}

#[test]
fn a_value_that_is_moved_gets_them_too() {
    on_engines(|engine| {
        register(engine);
        let moved: Player = run(engine, "p => p with { hp: 3, pos with { x: 2 } }", (ada(),))?;
        assert_eq!((moved.hp, moved.pos, moved.token.as_str()), (3, Vec2::new(2.0, 0.0), "secret"));
        Ok(())
    });
}

#[test]
fn a_read_only_field_cannot_be_forged_and_types_are_checked() {
    on_engines(|engine| {
        register(engine);
        engine.function("id_of", |unit: Unit| unit.id);
        engine.function("enlist", |player: Player| player.id);
        assert!(refusal(engine, "u => id_of(u with { id: 7 })", (unit(),)).contains("read-only"));
        assert!(failure(engine, r#"enlist(Player.new("a") with { id: 7 })"#).contains("read-only"));
        let wrong = refusal(engine, r#"u => id_of(u with { stats with { hp: "x" } })"#, (unit(),));
        assert!(wrong.ends_with("field `hp` of Stats: expected Int, found String"), "{wrong}");
        Ok(())
    });
}

#[derive(Host, Clone)]
struct Chain {
    pub next: Option<Box<Chain>>,
}

#[test]
fn overrides_without_end_are_an_error() {
    let mut engine = Engine::new();
    let source = "c => { fn endless() = { @: c, next = endless() }; endless() }";
    let error = run::<Chain>(&mut engine, source, (Chain { next: None },)).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Range);
}
