//! A call or an edit that fails changes nothing.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use phiscript::Host;

use super::run;
use crate::support::on_engines;

#[derive(Host)]
struct Socket {
    pub fd: i64,
}

#[derive(Host, Clone, PartialEq, Eq, Hash)]
struct Id(pub u32);

#[derive(Host)]
struct Pool {
    pub idle: Vec<Arc<Socket>>,
    pub open: Vec<Socket>,
    pub named: BTreeMap<String, Socket>,
    pub owners: HashMap<Id, u8>,
}

fn pool() -> Pool {
    let (idle, owners) = (vec![Arc::new(Socket { fd: 4 })], [(Id(5), 1)].into());
    Pool { idle, open: Vec::new(), named: BTreeMap::new(), owners }
}

#[test]
fn no_argument_is_moved_and_no_element_is_lost() {
    on_engines(|engine| {
        engine.function("open", || Socket { fd: 3 });
        engine.function("adopt", |socket: Socket, priority: u8| socket.fd + i64::from(priority));
        engine.function("splice", |a: Socket, b: Socket| a.fd + b.fd);
        engine.function("pass_on", |socket: Socket, _from: &mut Pool, _to: &mut Pool| socket.fd);
        let attempts = [
            "adopt(s, 300)",
            "splice(s, s)",
            "pass_on(s, p, p)",
            "p.idle.pop()",
            "p.open.insert(9, s)",
            "p.open[9] = s",
            "p.open = [s, 1]",
            "p.open.extend([s, 1])",
            "p.open.resize(3, s)",
            r#"p.named.extend({ a: s, b: 1 })"#,
            r#"p.named.extend([["a", s], [1, s]])"#,
        ];
        for attempt in attempts {
            let source = format!(
                "p => {{ let s = open(); try {{ {attempt}; [] }} catch {{ [adopt(s, 1), p.idle.len(), p.open.len() + p.named.len()] }} }}"
            );
            assert_eq!(run::<Vec<i64>>(engine, &source, (&mut pool(),))?, [4, 1, 0], "{attempt}");
        }
        Ok(())
    });
}

#[test]
fn a_map_whose_keys_are_host_values_can_be_iterated() {
    on_engines(|engine| {
        let source = "p => { p.owners.extend(p.owners); [[id._0, n] for id, n in p.owners] }";
        assert_eq!(run::<Vec<(i64, i64)>>(engine, source, (&mut pool(),))?, [(5, 1)]);
        Ok(())
    });
}
