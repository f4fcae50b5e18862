//! Scripts against a host's API.

use phiscript_checker::Severity::{Error, Warning};

use crate::harness::{passes, reports};

#[test]
fn a_plugin_that_keeps_to_the_api() {
    passes(
        false,
        &[
            "extend Player { get alive = self.hp > 0 }
         pub fn on_hit(player, damage) {
           let shielded = { @: player, fn hurt(n) = super.hurt(n / 2) }
           shielded.hurt(damage); player.attack(shielded)
           player.pos.x += 1.0; player.pos.y = 2; player.items.push(region)
           player.alive
         }",
            "Player.new(\"a\") is Player; spawn(\"a\", hp: 3); table.anything.at_all",
            "(spawn(\"a\") with { hp?, get twice = hp * 2 }).twice",
        ],
    );
}

#[test]
fn the_hosts_types_reach_the_plugins_functions() {
    reports(
        Error,
        "missing-attribute",
        &[
            "pub fn on_hit(player, damage) { if damage > 9 { player.pos.«z» }; true }",
            "fn heal(p) { p.«health» += 1 }; pub fn on_hit(player, damage) { heal(player); true }",
            "each_player(p => p.«alive»)",
            "extend Player { get alive = self.«hpp» > 0 }",
            "Player.«make»()",
        ],
    );
    reports(Error, "argument-count", &["pub fn «on_hit»(player) = true", "spawn(\"a\").«hurt()»"]);
    reports(Error, "not-assignable", &["spawn(\"a\").«id» = 1"]);
    reports(
        Error,
        "type-mismatch",
        &[
            "pub fn «on_hit»(player, damage) = damage",
            "let p = spawn(\"a\"); p.«hurt(1.5)»; p.«attack(p.pos)»; p.«hp» = \"full\"; p.items.«push(1)»",
            "«each_player(p => p.hp)»",
        ],
    );
    reports(Warning, "misspelt-entry", &["pub fn «on_hti»(player, damage) = true"]);
}
