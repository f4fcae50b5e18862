//! Scripts against a host's API.

use phiscript_checker::Severity::{Error, Warning};

use crate::harness::{findings, passes, reports};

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

#[test]
fn the_host_may_throw_any_value() {
    let bodies = [
        r#"spawn("a")"#,
        r#"Player.new("a")"#,
        "player.hurt(1)",
        "player.hp",
        "player.hp = 1",
        "{ @: player }.hp",
        "table.anything",
        r#""\([player])""#,
        "[1].map(n => player.hurt(n))",
        "indirectly()",
        "lazy.hp",
    ];
    for body in bodies {
        passes(
            false,
            &[&format!(
                r#"let player = spawn("a"); let lazy = {{ hp = hp_of(player) }}
                fn hp_of(it) = it.hp; fn indirectly() = hp_of(player)
                try {{ {body} }} catch e {{ e.value.status }}"#
            )],
        );
    }
    passes(false, &["pub fn status(request) = try { request.user } catch e { e.value.status }"]);
}

#[test]
fn a_try_that_runs_no_host_code_catches_only_what_scripts_throw() {
    let start = r#"spawn("a"); fn refuse() { throw { code: 1 } }; try { refuse() } catch e"#;
    reports(Error, "missing-attribute", &[&format!("{start} {{ e.value.«cod» }}")]);
    passes(true, &[&format!("{start} {{ if e.value != null {{ e.value.code }} }}")]);
}

#[test]
fn a_list_of_the_wrong_items_is_reported_by_its_items() {
    for (text, message) in [
        ("spawn(\"a\").items = [1]", "the host keeps List<String> here, not a list that holds Int"),
        ("spawn(\"a\").items = [[1]]", "the host keeps List<String> here, not a list that holds List"),
        ("spawn(\"a\").hp = [1]", "the host keeps Int here, not List"),
    ] {
        assert_eq!(findings(text, false)[0].message, message);
    }
}
