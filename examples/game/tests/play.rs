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

/// The rules with another `act`.
fn acting(body: &str) -> String {
    format!("{}\npub fn act(me) {{ {body} }}", RULES.replace("pub fn act(", "fn unused("))
}

#[test]
fn the_program_runs() {
    let ended = Command::new(env!("CARGO_BIN_EXE_game")).arg("1").output().unwrap();
    let expected = "   1  blow 1: knight hits witch for 10\n   1  blow 2: troll hits knight for 14\n";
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
fn effects_stack_in_order() {
    let (mut game, _file) = start(&acting(
        r#"let orders = { knight: ["shielded", "cursed"], troll: ["cursed", "shielded", "enraged"], witch: [] }
           orders[me.name].for_each(name => me.affect(name, 9))
           me.power = 10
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
    let (mut game, file) = start(RULES);
    game.frame();
    fs::write(&file, RULES.replace(" hits ", " pokes ")).unwrap();
    let news = game.frame();
    assert!(news[0] == "the rules have changed" && news[1].starts_with("blow 3: knight pokes"), "{news:?}");
    fs::write(&file, "pub fn act(").unwrap();
    let news = game.frame();
    assert!(
        news[0].starts_with("the old rules stay") && news[1].starts_with("blow 5: knight pokes"),
        "{news:?}"
    );
}

#[test]
fn an_endless_turn_holds_up_no_one_else() {
    let (mut game, _file) = start(&acting(r#"while me.name == "knight" {}; print(me.name)"#));
    let frames: Vec<_> = (0..110).map(|_| game.frame()).collect();
    assert!(frames.iter().all(|news| news.ends_with(&["troll".into(), "witch".into()])));
    assert_eq!(frames.iter().filter(|news| news[0].contains("out of fuel")).count(), 1);
}
