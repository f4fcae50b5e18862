//! `#[phi(serde)]` on types that do not take everything.

use std::collections::{BTreeMap, HashSet};
use std::net::IpAddr;

use phiscript::{Engine, Error, Host};
use serde::{Deserialize, Serialize};

use super::{expect, refuse};
use crate::support::on_engines;

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
#[serde(default)]
struct Settings {
    level: u8,
    ratio: f32,
    peer: Option<IpAddr>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    limits: Vec<Limit>,
    names: HashSet<String>,
    ports: BTreeMap<u16, Vec<bool>>,
    pair: (i64, i64),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Limit {
    most: u8,
    #[serde(default)]
    strict: bool,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "kind")]
enum Mode {
    Fast { factor: i64 },
    Slow,
}

#[derive(Host, Clone, Debug, PartialEq)]
struct Server {
    #[phi(serde)]
    pub settings: Settings,
    #[phi(serde)]
    pub mode: Option<Mode>,
}

fn prepare(engine: &mut Engine) -> Result<Server, Error> {
    let names = "a b c d e f".split(' ').map(String::from).collect();
    let settings = Settings { names, limits: vec![Limit { most: 1, strict: true }], ..Settings::default() };
    let server = Server { settings, mode: Some(Mode::Fast { factor: 2 }) };
    engine.set("server", server.clone()).map(|()| server)
}

#[test]
fn what_does_not_fit_or_would_be_dropped_is_an_error() {
    on_engines(|engine| {
        let before = prepare(engine)?;
        refuse(
            engine,
            &[
                ("server.settings.level = 300", "`level`: expected u8, found 300"),
                ("server.settings.limits[0].most = \"x\"", "`limits[0].most`"),
                ("server.settings.levle = 1", "would drop `levle`"),
                ("server.settings.levle = false", "would drop `levle`"),
                (
                    "server.settings.limits.push({ most: 1, strcit: null })",
                    "`limits`: item 1: the Rust type would drop `strcit`",
                ),
                (
                    "server.settings = { levle: 1 }",
                    "field `settings` of Server: the Rust type would drop `levle`",
                ),
                ("server.settings.names.push(\"a\")", "would turn these 7 items into 6"),
                ("server.settings.pair.push(1)", "expected 2 items"),
                ("server.settings.ports[70000] = []", "u16"),
                ("server.settings.ports.extend([[1, []], [2, 3]])", "`ports[2]`"),
                ("server.mode.kind = \"Slow\"", "would drop `factor`"),
                ("server.mode.fatcor = 0", "would drop `fatcor`"),
            ],
        );
        assert_eq!(engine.eval::<Server>("server")?, before);
        expect(
            engine,
            &[("[server.settings.limits, server.settings.ports]", "[[{ most: 1, strict: true }], Map {}]")],
        );
        Ok(())
    });
}

#[test]
fn scripts_read_what_the_type_has_made_of_a_write() {
    on_engines(|engine| {
        prepare(engine)?;
        expect(
            engine,
            &[
                ("let s = server.settings; s.ratio = 2; s.ratio", "2.0"),
                ("let s = server.settings; s.ratio = 1.0 / 3.0; s.ratio", "0.33333334"),
                ("let s = server.settings; s.peer = \"0::1\"; s.peer", "::1"),
                (
                    "let l = server.settings.limits; l.clear(); l.push({ most: 4 }); l",
                    "[{ most: 4, strict: false }]",
                ),
                ("server.mode = { kind: \"Slow\" }; server.mode", r#"{ kind: "Slow" }"#),
            ],
        );
        assert_eq!(engine.eval::<Server>("server")?.settings.limits, [Limit { most: 4, strict: false }]);
        Ok(())
    });
}

#[test]
fn a_set_is_not_shuffled_under_a_loop() {
    on_engines(|engine| {
        prepare(engine)?;
        let source = r#"
            let s = server.settings
            for i, name in s.names { s.names[i] = name + name; server.mode = null }
            s.names.sorted().join(" ")"#;
        expect(engine, &[(source, "aa bb cc dd ee ff")]);
        assert!(engine.eval::<Server>("server")?.settings.names.iter().all(|name| name.len() == 2));
        Ok(())
    });
}

#[test]
fn a_map_with_other_keys_has_a_maps_methods() {
    on_engines(|engine| {
        prepare(engine)?;
        let source = "
            let ports = server.settings.ports
            ports[80] = []
            ports.get_or_insert_with(22, () => []).push(true)
            ports.extend([[1, [false]], [2, []]])
            let old = ports.remove(1)
            old.push(true)
            ports.retain((port, _) => port != 2)
            for _, flags in ports.filter((port, _) => port == 80) { flags.push(false) }
            [old, ports.len(), 22 in ports, ports.get(9), ports.insert(22, [true, true]), ports.keys()]";
        expect(engine, &[(source, "[[false, true], 2, true, null, [true], [80, 22]]")]);
        let ports = engine.eval::<Server>("server")?.settings.ports;
        assert_eq!(ports, [(22, vec![true, true]), (80, vec![false])].into());
        expect(engine, &[("let p = server.settings.ports; p.clear(); p[1] = []; p", "Map { 1: [] }")]);
        Ok(())
    });
}
