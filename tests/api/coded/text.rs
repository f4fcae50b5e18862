//! `#[phi(as_string)]` and `AsString`.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

use phiscript::{AsString, External, Host, TypeBuilder};

use super::{expect, refuse};
use crate::support::on_engines;

#[derive(Host, Clone, Debug, PartialEq)]
struct Seat {
    pub row: i64,
}

#[derive(Host, Clone, Debug, Default, PartialEq)]
struct Session {
    #[phi(as_string)]
    pub id: u64,
    #[phi(as_string)]
    pub peer: Option<IpAddr>,
    #[phi(as_string)]
    pub hops: Vec<Option<Box<Ipv4Addr>>>,
    #[phi(as_string)]
    pub seats: BTreeMap<IpAddr, Seat>,
    #[phi(as_string)]
    pub banned: BTreeSet<u64>,
    pub visits: BTreeMap<AsString<IpAddr>, i64>,
}

#[derive(Host, Clone, Debug, PartialEq)]
enum Route {
    Via(#[phi(as_string)] IpAddr, #[phi(as_string)] Option<u64>),
}

#[test]
fn a_field_and_its_parts_are_strings() {
    on_engines(|engine| {
        engine.register::<Route>();
        engine.set("seat", Seat { row: 1 })?;
        engine.set("s", Session { id: u64::MAX, ..Session::default() })?;
        expect(
            engine,
            &[
                ("[s.id, s.peer]", r#"["18446744073709551615", null]"#),
                (r#"s.peer = "0::1"; s.peer"#, "::1"),
                (
                    r#"let h = s.hops; h.push("192.0.2.1"); h.push(null); h.reverse(); h"#,
                    r#"[null, "192.0.2.1"]"#,
                ),
                (r#"s.seats["::2"] = seat; s.seats["::2"].row += 1; s.seats.keys()"#, r#"["::2"]"#),
                (r#"s.banned.insert("7"); "7" in s.banned"#, "true"),
                (r#"s.visits["::3"] = 4; s.visits"#, r#"Map { "::3": 4 }"#),
                (r#"let r = Route.Via("::4"); r._1 = "5"; [r._0, r._1]"#, r#"["::4", "5"]"#),
            ],
        );
        let session: Session = engine.eval("s")?;
        assert_eq!(session.hops, [None, Some(Box::new(Ipv4Addr::new(192, 0, 2, 1)))]);
        assert_eq!(session.seats[&"::2".parse().unwrap()], Seat { row: 2 });
        refuse(
            engine,
            &[
                (r#"s.peer = "x""#, "field `peer` of Session: `x` is no IpAddr: invalid IP address syntax"),
                ("s.id = 1", "field `id` of Session: expected String, found Int"),
                (r#"s.hops = ["192.0.2.1", "x"]"#, "field `hops` of Session: item 1: `x` is no Ipv4Addr"),
                (r#"s.hops.push("x")"#, "`x` is no Ipv4Addr"),
            ],
        );
        assert_eq!(engine.eval::<Session>("s")?, session);
        Ok(())
    });
}

#[test]
fn it_stays_text_whatever_is_registered() {
    on_engines(|engine| {
        engine.register_type(TypeBuilder::<External<Option<IpAddr>>>::new("Peer"));
        engine.set("s", Session { peer: "::1".parse().ok(), ..Session::default() })?;
        expect(engine, &[("s.peer is String", "true")]);
        Ok(())
    });
}

#[test]
fn the_wrapper_converts_parameters_and_results() {
    on_engines(|engine| {
        engine.function("next", |id: AsString<u64>| AsString(id.0 + 1));
        expect(engine, &[(r#"next("9223372036854775807")"#, "9223372036854775808")]);
        refuse(engine, &[(r#"next("-1")"#, "argument 1 of `next`: `-1` is no u64")]);
        Ok(())
    });
}
