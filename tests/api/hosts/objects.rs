//! Host values among scripts' objects.

use std::sync::Arc;

use phiscript::{Engine, ErrorKind, Host, Limits, Value};
use phiscript_bindings::Internals;

use super::{Player, Vec2, ada, refusal, register, run};
use crate::support::{failure, on_engines, shown};

#[test]
fn a_plugin_extends_decorates_and_writes_in_place() {
    on_engines(|engine| {
        register(engine);
        let source = r#"
            extend Player { get alive = self.hp > 0 }
            pub fn on_hit(player, damage) {
              let shielded = { @: player, fn hurt(n) = super.hurt(n / 2) }
              shielded.hurt(damage)
              player.pos.x += 1.0
              player.items.push("key")
              player.alive
            }"#;
        let (plugin, mut player) = (engine.load_source("plugin.phi", source)?, ada());
        assert!(engine.call::<bool>(&plugin, "on_hit", (&mut player, 6))?);
        assert!(!engine.call::<bool>(&plugin, "on_hit", (&mut player, 14))?);
        assert_eq!((player.hp, player.pos.x, player.items.len()), (0, 2.0, 2));
        Ok(())
    });
}

#[test]
fn an_extension_overrides_a_native_and_reaches_it_with_super() {
    on_engines(|engine| {
        register(engine);
        let source = r#"
            let p = Player.new(name: "ada")
            fn hit() = p.hurt(1)
            hit()
            extend Player { fn hurt(n) = super.hurt(n * 3), get name = super.name + "!" }
            hit()
            [p.hp, p.name, p is Player, { @: p } is Player, p.pos is Player]"#;
        assert_eq!(shown(engine, source), r#"[6, "ada!", true, true, false]"#);
        Ok(())
    });
}

#[test]
fn a_native_accepts_any_decorator() {
    on_engines(|engine| {
        register(engine);
        engine.function("heal", |player: &mut Player, n: i64| player.hp += n);
        let source = r#"
            let p = { @ = { var @ = Player.new("ada") } with { rank: 1 } }
            heal(p, { @ = do { p.@.@ = null; 5 } })
            Player.new("bob").attack(seal(Player.new("eve")))"#;
        assert_eq!(engine.eval::<i64>(source)?, 20);
        Ok(())
    });
}

#[test]
fn scripts_see_only_what_is_public_and_write_only_what_fits() {
    let (engine, player) = (&mut Engine::new(), &mut ada());
    let mut refused = |source| refusal(engine, source, (&mut *player,));
    assert_eq!(refused("p => p.token"), "Player has no attribute `token`");
    assert_eq!(refused("p => p.hart(1)"), "Player has no attribute `hart`; did you mean `hurt`?");
    assert_eq!(refused("p => p.id = 1"), "cannot assign to `id` of Player: it is read-only");
    assert_eq!(refused("p => p.home.x = 1"), "cannot change the Vec2 for the field `x`: it is read-only");
    assert_eq!(refused("p => p.hp = 1.5"), "field `hp` of Player: expected Int, found the Float 1.5");
    assert_eq!(refused("p => p.hurt(null)"), "argument `n` of `hurt`: expected Int, found null");
    assert_eq!(refused("p => p.attack(p.pos)"), "argument `target` of `attack`: expected Player, found Vec2");
    assert_eq!(refused("p => p.save()"), "the disk is full, and 6 bytes were not written");
    assert_eq!(refused("p => copy(p)"), "cannot copy a Player: the type is not `Clone`");
    player.id = u64::MAX;
    assert_eq!(
        refusal(engine, "p => p.id", (&*player,)),
        "field `id` of Player: 18446744073709551615 does not fit in an Int"
    );
}

#[test]
fn host_values_print_compare_and_compute() {
    on_engines(|engine| {
        register(engine);
        assert_eq!(shown(engine, "let v = Vec2.new(1, 2); -(v + v) * 0.5"), "Vec2 { x: -1.0, y: -2.0 }");
        let source = r#"
            let p = Player.new("ada")
            let before = copy(p.pos)
            p.pos = Vec2.new(1, 0)
            [p.pos == p.home, before == p.home, p.pos == 1, p == Player.new("ada"), p == p, same(p.pos, p.pos), keys(p)[0]]"#;
        assert_eq!(shown(engine, source), r#"[false, true, false, false, true, true, "name"]"#);
        Ok(())
    });
}

#[test]
fn an_owned_value_is_borrowed_cloned_or_moved_out() {
    on_engines(|engine| {
        let player = engine.value(ada())?;
        engine.borrow_mut(&player, |player: &mut Player| player.pos.y = 2.0)?;
        engine.call::<()>(&player, "hurt", (3,))?;
        assert_eq!(engine.borrow(&player, |player: &Player| player.hp)?, 7);
        assert_eq!(engine.get::<Vec2>(&player, "pos")?, Vec2::new(0.0, 2.0));
        let pos: Value = engine.get(&player, "pos")?;
        assert_eq!(engine.convert::<Player>(&player)?.hp, 7);
        assert_eq!(
            engine.get::<f64>(&pos, "x").unwrap_err().message(),
            "this Vec2 is no longer there: it was moved into the host"
        );
        let lent = run::<Player>(engine, "p => p", (&mut ada(),)).unwrap_err();
        assert_eq!(
            lent.message(),
            "the result: cannot take this Player: the type is not `Clone`, and the script does not own it"
        );
        Ok(())
    });
}

#[derive(Host)]
struct Tracked {
    pub link: Option<Value>,
    _count: Arc<()>,
}

#[test]
fn host_values_are_dropped_when_collected_or_with_the_engine() {
    let (count, mut engine) = (Arc::new(()), Engine::new());
    let tracked = || Tracked { link: None, _count: count.clone() };
    let (kept, ring) = (engine.value(tracked()).unwrap(), engine.value(tracked()).unwrap());
    engine.value(tracked()).unwrap();
    engine.assign(&ring, "link", &ring).unwrap();
    drop(ring);
    engine.vm().collect();
    assert_eq!(Arc::strong_count(&count), 2);
    drop(kept);
    engine.vm().collect();
    assert_eq!(Arc::strong_count(&count), 1);
    engine.set("lasting", tracked()).unwrap();
    engine.vm().collect();
    assert_eq!(Arc::strong_count(&count), 2);
    drop(engine);
    assert_eq!(Arc::strong_count(&count), 1);
}

#[test]
fn going_down_a_path_again_allocates_nothing() {
    let mut engine = Engine::new();
    engine.vm().set_stress(phiscript_runtime::Stress::Never);
    let walk: Value = engine.eval("(p, n) => { for i in 0..n { p.pos.x += 1.0 } }").unwrap();
    let player = engine.value(ada()).unwrap();
    engine.invoke::<()>(&walk, (&player, 1)).unwrap();
    let before = engine.vm().memory_used();
    engine.invoke::<()>(&walk, (&player, 10_000)).unwrap();
    assert_eq!(engine.vm().memory_used(), before);
}

#[derive(Host, Clone, Default)]
struct Tree {
    pub children: Vec<Self>,
}

#[test]
fn what_scripts_put_into_host_values_is_limited() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.function("tree", Tree::default);
    register(&mut engine);
    let mut player = ada();
    let fill = r#"(p, n) => { let text = "x".repeat(1000); for i in 0..n { p.items.push(text) } }"#;
    assert_eq!(run::<()>(&mut engine, fill, (&mut player, 5000)).unwrap_err().kind(), ErrorKind::Memory);
    assert!(player.items.len() < 1100);

    // A queue that the host empties never adds up.
    let queue = engine.value(ada()).unwrap();
    for _ in 0..10 {
        run::<()>(&mut engine, fill, (&queue, 300)).unwrap();
        engine.borrow_mut(&queue, |player: &mut Player| player.items.clear()).unwrap();
    }

    let doubling = "let t = tree(); while true { t.children.push(t) }";
    assert_eq!(engine.eval::<()>(doubling).unwrap_err().kind(), ErrorKind::Memory);
    let nesting = "var t = tree(); while true { let up = tree(); up.children.push(t); t = up }";
    assert!(failure(&mut engine, nesting).ends_with("host values are nested more than 128 deep"));
    let descent = "var t = tree(); while true { t.children.push(tree()); t = t.children[0] }";
    assert!(failure(&mut engine, descent).contains("nested more than 256 deep"));
}

#[test]
fn members_carry_their_signatures_and_documentation() {
    let mut engine = Engine::new();
    engine.register::<Player>();
    let class = engine.vm().host_class(std::any::TypeId::of::<Player>()).unwrap();
    let members = engine.vm().describe_members(class);
    let docs = |name: &str| {
        members
            .iter()
            .find(|member| member.0 == name)
            .map(|member| format!("{} {}", member.3.signature, member.3.text))
    };
    assert_eq!(class.doc, "Someone who plays.");
    assert_eq!(docs("hp").unwrap(), "Int Hit points.");
    assert_eq!(docs("items").unwrap(), "List<String> ");
    assert_eq!(docs("hurt").unwrap(), "(n: Int) -> Null Takes damage.");
    assert_eq!(docs("new").unwrap(), "(name: String) -> Player ");
    assert_eq!(docs("each_item").unwrap(), "(visit: Function) -> Null ");
}
