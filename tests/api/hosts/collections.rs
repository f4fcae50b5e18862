//! A host's collections, and the places in them.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use indexmap::IndexMap;
use phiscript::{Engine, Host, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Builtin;

use super::{Player, Vec2, World, ada, refusal, register, run, world};
use crate::support::on_engines;

fn names(world: &World) -> String {
    world.enemies.iter().map(|enemy| enemy.name.as_str()).collect()
}

#[test]
fn elements_are_places() {
    on_engines(|engine| {
        register(engine);
        let world = &mut world();
        let source = r#"w => {
            for e in w.enemies { e.hp -= 1 }
            w.enemies.filter(e => e.name != "a").for_each(e => e.pos.y = 2)
            let first = w.enemies[0]
            w.enemies.push(Player.new("d"))
            first.hurt(9)
            w.boss = w.enemies.remove(1)
            w.boss.hp += 1
            w.enemies.sort_by_key(e => e.name)
            w.enemies.retain(e => e.hp > 0)
            w.enemies is List
        }"#;
        assert!(run::<bool>(engine, source, (&mut *world,))?);
        assert_eq!(
            (names(world), world.enemies[0].pos.y, world.boss.as_ref().unwrap().hp),
            ("bd".into(), 2.0, 10)
        );
        Ok(())
    });
}

#[test]
fn a_place_does_not_become_another_element() {
    on_engines(|engine| {
        register(engine);
        let changes = [
            "w.enemies.remove(0)",
            "w.enemies.pop()",
            r#"w.enemies.insert(0, Player.new("z"))"#,
            "w.enemies.swap(0, 1)",
            "w.enemies.reverse()",
            "w.enemies.sort_by_key(e => e.name)",
            r#"w.enemies.clear(); w.enemies.extend([Player.new(n) for n in "xyz"])"#,
            r#"w.enemies = [Player.new(n) for n in "xyz"]"#,
            r#"w.enemies[1] = Player.new("z")"#,
        ];
        for change in changes {
            let source = format!(
                "w => {{ let enemy = w.enemies[1]; enemy.pos.x = 7; let pos = enemy.pos; {change}; [enemy.name, pos.x] }}"
            );
            assert_eq!(
                run::<(String, f64)>(engine, &source, (&mut world(),))?,
                ("a".into(), 7.0),
                "{change}"
            );
        }
        let emptied = r#"w => { w.boss = Player.new("b"); let boss = w.boss; w.boss = null; boss.hp }"#;
        assert_eq!(run::<i64>(engine, emptied, (&mut world(),))?, 10);
        let buried = "w => { let pos = w.enemies[1].pos; w.enemies[0].hp = 0; w.bury(); pos.x }";
        assert_eq!(
            refusal(engine, buried, (&mut world(),)),
            "this Vec2 is no longer there: it was removed or replaced, and its value could not be kept"
        );
        Ok(())
    });
}

/// Every method of a built-in type, with each of `arguments`, must do to `host` what it does to a copy.
fn compare_with_builtin(
    engine: &mut Engine,
    builtin: Builtin,
    arguments: &[&str],
    on_host: impl Fn(&mut Engine, &Value) -> String,
    start: &str,
) {
    let methods =
        engine.vm().enter(|vm| vm.builtin_class(builtin).map(|class| vm.describe_members(class))).unwrap();
    for (name, ..) in methods.iter().filter(|method| method.1 == phiscript_runtime::Role::Method) {
        let mut has_worked = false;
        for arguments in arguments {
            let source = format!(
                r#"it => try {{ let result = it.{name}({arguments}); str([result, it]) }} catch e {{ "error" }}"#
            );
            let (call, own): (Value, Value) = (engine.eval(&source).unwrap(), engine.eval(start).unwrap());
            let (expected, found) = (engine.invoke::<String>(&call, (own,)).unwrap(), on_host(engine, &call));
            // A host's collection refuses what is not of its types.
            if expected != "error" && found != "error" {
                assert_eq!(found, expected, "{name}({arguments})");
                has_worked = true;
            }
        }
        assert!(has_worked || ["unzip", "to_object"].contains(&name.as_str()), "no arguments fit `{name}`");
    }
}

#[test]
fn a_vec_has_every_method_of_a_list() {
    let arguments = [
        "",
        "1",
        "1, 2",
        "7, 2",
        "[1, 9]",
        "1..3",
        "x => x > 1",
        "x => [x]",
        "x => -x",
        "(a, b) => b - a",
        "0, (a, b) => a + b",
    ];
    let on_host = |engine: &mut Engine, call: &Value| engine.invoke(call, (&mut vec![3, 1, 1, 2],)).unwrap();
    compare_with_builtin(&mut Engine::new(), Builtin::List, &arguments, on_host, "[3, 1, 1, 2]");
}

#[test]
fn a_rust_map_has_every_method_of_a_map() {
    let arguments = ["", "1", "5", "1, 7", "5, 7", "5, fn() = 7", "[[8, 9]]", "v => -v", "(k, v) => k > 1"];
    let on_host = |engine: &mut Engine, call: &Value| {
        engine.invoke(call, (&mut IndexMap::from([(2, 20), (1, 10), (3, 30)]),)).unwrap()
    };
    compare_with_builtin(
        &mut Engine::new(),
        Builtin::Map,
        &arguments,
        on_host,
        "Map.from([[2, 20], [1, 10], [3, 30]])",
    );
}

#[derive(Host, Default)]
struct Level {
    pub by_name: BTreeMap<String, Player>,
    pub tiles: HashMap<(i32, i32), Vec2>,
    pub grid: [[u8; 2]; 2],
    pub queue: VecDeque<Vec2>,
    pub tags: BTreeSet<String>,
    pub start: (Vec2, u8),
}

#[test]
fn maps_arrays_sets_and_tuples_change_in_place() {
    on_engines(|engine| {
        register(engine);
        let level = &mut Level::default();
        let source = r#"l => {
            for name in "abc" { l.by_name[name] = Player.new(name) }
            for name, p in l.by_name { if name == "a" { l.by_name.remove(name) } else { p.hp += 1 } }
            l.tiles[[1, 2]] = Vec2.new(0, 0)
            l.tiles[[1, 2]].x = 5
            l.grid[1][0] = 7
            l.grid.reverse()
            l.queue.push(l.tiles.values()[0])
            l.queue[0].y = 6
            l.tags.insert("b"); l.tags.insert("a"); l.tags.remove("b")
            l.start[0].x = 1; l.start[1] += 2
            let [at, lives] = l.start
            str([l.tags, "a" in l.tags, "b" in l.by_name, l.tiles.keys(), at.x, lives])
        }"#;
        assert_eq!(
            run::<String>(engine, source, (&mut *level,))?,
            r#"[["a"], true, true, [[1, 2]], 1.0, 2]"#
        );
        assert_eq!(Vec::from_iter(level.by_name.values().map(|player| player.hp)), [11, 11]);
        assert_eq!((level.grid, &level.queue[0]), ([[7, 0], [0, 0]], &Vec2::new(5.0, 6.0)));

        let mut refused = |source| refusal(engine, source, (&mut *level,));
        assert_eq!(refused("l => l.grid[0].push(1)"), "the length of this List<Int> is fixed");
        assert_eq!(refused("l => l.grid[0].retain(n => n == 0)"), "the length of this List<Int> is fixed");
        assert_eq!(refused("l => l.grid[0][0] = 300"), "argument `item` of `put`: 300 does not fit in u8");
        assert_eq!(refused("l => l.grid[2]"), "index 2 is out of range: the length is 2");
        assert_eq!(
            refused("l => l.grid.reorder([0, 0])"),
            "the positions must all differ, and be below the length, 2"
        );
        assert_eq!(refused(r#"l => l.by_name["z"]"#), "the map has no key `z`");
        assert!(
            refused(r#"l => l.by_name["b"].attack(l.by_name["c"])"#)
                .starts_with("cannot borrow the Map<String, Player>")
        );
        let replaced = r#"l => { let b = l.by_name["b"]; l.by_name["b"] = Player.new("z"); b.hp }"#;
        assert_eq!(run::<i64>(engine, replaced, (&mut *level,))?, 11);
        assert_eq!(level.grid, [[7, 0], [0, 0]]);
        Ok(())
    });
}

#[test]
fn slices_are_lent_and_taken() {
    on_engines(|engine| {
        engine.function("total", |players: &[Player]| players.iter().map(|player| player.hp).sum::<i64>());
        engine.function("sum", |numbers: &[i64]| numbers.iter().sum::<i64>());
        engine.function("double", |numbers: &mut [i64]| numbers.iter_mut().for_each(|n| *n *= 2));
        let (mut players, mut numbers) = ([ada(), ada(), ada()], vec![1i64, 2]);
        let source = "(ps, ns) => { ps[0].attack(ps[1]); double(ns); total(ps) + sum(ns) + sum([100]) }";
        assert_eq!(run::<i64>(engine, source, (&mut players[1..], &mut numbers))?, 136);
        assert_eq!((players[1].hp, numbers), (20, vec![2, 4]));
        assert!(refusal(engine, "ps => ps[0].hp = 1", (&players[..],)).ends_with("lent only for reading"));
        assert_eq!(
            refusal(engine, "fn() = double([1])", ()),
            "argument 1 of `double`: expected a host's List<Int>, found List"
        );
        Ok(())
    });
}

#[test]
fn an_extension_of_a_built_in_type_wins_on_a_hosts_collection_too() {
    on_engines(|engine| {
        let source = r#"
            extend List { fn len() = super.len() * 10, fn push(item) = super.push(item + 1) }
            extend Map { fn get(key) = super.get(key) ?? -1 }
            (list, map) => { list.push(1); str([list.len(), list, list.map(n => n), map.get("a"), map.get("b")]) }"#;
        let (mut list, mut map) = (vec![7], std::collections::BTreeMap::from([("a".to_owned(), 1)]));
        let expected = "[20, [7, 2], [7, 2], 1, -1]";
        assert_eq!(run::<String>(engine, source, (&mut list, &mut map))?, expected);
        assert_eq!(list, [7, 2]);
        Ok(())
    });
}
