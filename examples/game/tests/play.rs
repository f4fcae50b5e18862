//! Plays the game, with a copy of its rules that the tests edit.

use std::fs;
use std::process::Command;

use game::Game;
use tempfile::NamedTempFile;

const RULES: &str = include_str!("../arena.phi");

fn start(rules: &str) -> (Game, NamedTempFile) {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, rules).unwrap();
    (Game::new(file.path()).unwrap(), file)
}

/// The rules with another `act`, and their own as `usual_act`.
fn acting(body: &str) -> String {
    format!("{}\npub fn act(me) {{ {body} }}", RULES.replace("pub fn act(", "fn usual_act("))
}

#[test]
fn the_program_runs() {
    let ended = Command::new(env!("CARGO_BIN_EXE_game")).arg("1").output().unwrap();
    let expected = "   1  blow 1: knight hits witch for 10\n   1  troll steps to 3.0\n";
    assert_eq!(String::from_utf8(ended.stdout).unwrap(), expected);
}

#[test]
fn a_long_turn_is_spread_over_frames() {
    let (mut game, _file) = start(RULES);
    let frames: Vec<_> = (0..60).map(|_| game.frame().join("\n")).collect();
    assert!(frames.iter().position(|news| news.contains("curses")).unwrap() >= 2, "{frames:#?}");
    assert!(frames.iter().any(|news| news.contains("falls")), "{frames:#?}");
    assert!(!frames.iter().any(|news| news.contains("lost")), "{frames:#?}");
}

#[test]
fn the_rules_lose_no_turn_wherever_it_pauses() {
    // Everyone is under every effect and the witch thinks briefly, so tiny slices reach all of the rules.
    let rules = acting(r#"for name in keys(effects) { me.affect(name, 9999) }; usual_act(me)"#);
    for fuel in 1..=12 {
        let (mut game, _file) = start(&rules.replace("0..1000", "0..1"));
        game.fuel_per_frame = fuel;
        let news: Vec<_> = (0..1500).flat_map(|_| game.frame()).collect();
        assert_eq!(news.iter().find(|line| line.contains("lost")), None, "with {fuel} fuel");
        for deed in ["steps", "hits", "curses"] {
            assert!(news.iter().any(|line| line.contains(deed)), "nobody {deed} with {fuel} fuel");
        }
    }
}

#[test]
fn a_paused_turn_writes_into_the_world_that_others_see() {
    let (mut game, _file) = start(&acting(
        r#"if me.name == "knight" { me.body.pos.x += 1.0; ponder(); me.body.pos.y -= 0.5; while true {} }
           let knight = world.fighters()[0]
           if me.name == "troll" { tell("\(knight.body.pos.x) \(knight.body.pos.y)") }"#,
    ));
    let mut seen: Vec<_> = (0..30).flat_map(|_| game.frame()).collect();
    seen.dedup();
    assert_eq!(seen, ["1.0 0.0", "1.0 -0.5"]);
}

#[test]
fn a_component_lasts_over_a_pause_and_beside_others() {
    let (mut game, _file) = start(&acting(
        r#"if me.name != "knight" { return }
           let [mine, trolls] = [me.body, world.fighters()[1].body]
           ponder()
           mine.pos.x += trolls.pos.x
           me.stats.hp -= me.power
           tell("\(me.body.pos.x) \(me.stats.hp)")"#,
    ));
    assert_eq!((0..30).flat_map(|_| game.frame()).next().unwrap(), "4.0 90");
}

#[test]
fn an_effect_wears_off() {
    let (mut game, _file) = start(&acting(
        r#"if me.name == "knight" { if blows == 0 { me.affect("shielded", 2) }; strike(me, me) }"#,
    ));
    let damages = [(); 3].map(|()| game.frame()[0].rsplit(' ').next().unwrap().to_owned());
    assert_eq!(damages, ["5", "5", "10"]);
}

#[test]
fn the_checker_knows_the_components() {
    let (mut game, file) = start(RULES);
    fs::write(&file, acting("me.body.pos.z += 1.0")).unwrap();
    let news = game.frame();
    assert!(
        news[0].starts_with("the old rules stay") && news[0].contains("Vec2 has no attribute `z`"),
        "{news:?}"
    );
}

#[test]
fn effects_stack_in_order() {
    let (mut game, _file) = start(&acting(
        r#"let orders = { knight: ["shielded", "cursed"], troll: ["cursed", "shielded", "enraged"], witch: [] }
           orders[me.name].for_each(name => me.affect(name, 9))
           me.stats.power = 10
           strike(me, me)"#,
    ));
    let expected = [
        "blow 1: knight hits knight for 7",
        "blow 2: troll hits troll for 14",
        "blow 3: witch hits witch for 10",
    ];
    assert_eq!(game.frame(), expected);
}

#[test]
fn edits_take_effect_and_mistakes_do_not() {
    let rules = acting(r#"if me.name == "knight" { strike(me, me) }"#);
    let (mut game, file) = start(&rules);
    game.frame();
    fs::write(&file, rules.replace(" hits ", " pokes ")).unwrap();
    let news = game.frame();
    assert!(news[0] == "the rules have changed" && news[1].starts_with("blow 2: knight pokes"), "{news:?}");
    fs::write(&file, "pub fn act(").unwrap();
    let news = game.frame();
    assert!(
        news[0].starts_with("the old rules stay") && news[1].starts_with("blow 3: knight pokes"),
        "{news:?}"
    );
}

#[test]
fn an_endless_turn_holds_up_no_one_else() {
    let (mut game, _file) = start(&acting(r#"while me.name == "knight" {}; tell(me.name)"#));
    let frames: Vec<_> = (0..110).map(|_| game.frame()).collect();
    assert!(frames.iter().all(|news| news.ends_with(&["troll".into(), "witch".into()])));
    assert_eq!(frames.iter().filter(|news| news[0].contains("out of fuel")).count(), 1);
}
