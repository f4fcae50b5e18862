//! Enums, tuple structs, options of the macros, other crates' types, and attributes known at run time.

use std::fmt;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use phiscript::{Attributes, Data, Engine, External, Host, TypeBuilder};

use super::{Vec2, refusal, register, run};
use crate::support::{failure, on_engines, shown};

#[derive(Host, Debug, PartialEq)]
enum Light {
    Red,
    #[phi(rename = "Go")]
    Green,
}

#[phiscript::methods]
impl Light {
    pub fn advance(&mut self) {
        *self = Light::Green;
    }

    pub fn is_safe(&self) -> bool {
        *self == Light::Green
    }
}

#[derive(Host, Clone, Debug, PartialEq)]
enum Shape {
    Empty,
    Circle(f64),
    Rect { corner: Vec2, width: f64 },
}

#[derive(Host, Debug, PartialEq)]
struct Sign(pub Light, pub Shape, u8);

#[test]
fn an_enum_without_data_is_a_constant_that_its_name_stands_for() {
    on_engines(|engine| {
        engine.register::<Light>();
        let sign = &mut Sign(Light::Red, Shape::Empty, 0);
        let source = r#"s => {
            let old = s._0
            s._0 = "Go"
            str([old, old == Light.Red, "Go" == s._0, s._0.is_safe(), match s._0 { Light.Red => 1, Light.Go => 2 }, old.variant])
        }"#;
        assert_eq!(run::<String>(engine, source, (&mut *sign,))?, r#"["Red", true, true, true, 2, "Red"]"#);
        assert_eq!((&sign.0, engine.eval::<Light>("Light.Red")?), (&Light::Green, Light::Red));
        let mut refused = |source| refusal(engine, source, (&mut *sign,));
        assert_eq!(
            refused(r#"s => s._0 = "Blue""#),
            "field `_0` of Sign: `Blue` is no Light: expected one of `Red`, `Go`"
        );
        assert_eq!(refused("s => s._0 = s._1"), "field `_0` of Sign: expected Light, found Shape");
        assert_eq!(
            refused("s => s._0.advance()"),
            "cannot change the Light for `self` of `advance`: it is read-only"
        );
        assert!(refused("s => s._2").starts_with("Sign has no attribute `_2`"));
        Ok(())
    });
}

#[test]
fn an_enum_with_data_has_the_fields_of_its_variant() {
    on_engines(|engine| {
        register(engine);
        engine.register::<Shape>();
        let sign = &mut Sign(Light::Red, Shape::Circle(1.0), 0);
        let source = "s => {
            s._1._0 *= 2
            let before = [str(s._1), s._1?.width]
            s._1 = Shape.Rect(width: 3, corner: Vec2.new(0, 0))
            s._1.corner.y = 4
            str([before, keys(s._1), Shape.Empty])
        }";
        let expected =
            r#"[["Shape { variant: \"Circle\", _0: 2.0 }", null], ["variant", "corner", "width"], "Empty"]"#;
        assert_eq!(run::<String>(engine, source, (&mut *sign,))?, expected);
        assert_eq!(sign.1, Shape::Rect { corner: Vec2::new(0.0, 4.0), width: 3.0 });
        assert_eq!(
            run::<f64>(engine, "s => { let c = s._1.corner; s._1 = Shape.Empty; c.y }", (sign,))?,
            4.0
        );
        Ok(())
    });
}

#[derive(Host, PartialEq, PartialOrd)]
#[phi(rename = "Task", display, ord)]
struct Job {
    #[phi(rename = "rank", readonly)]
    pub priority: u8,
    #[phi(skip)]
    pub secret: u8,
    pub r#type: &'static str,
    pub log: PathBuf,
    pub timeout: Duration,
    pub outcome: Result<i64, String>,
    pub limits: Arc<Vec<u8>>,
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "job {}", self.priority)
    }
}

#[phiscript::methods]
impl Job {
    #[phi(rename = "of")]
    pub fn new(priority: u8, log: Option<&Path>) -> Job {
        let (log, timeout, outcome) =
            (log.unwrap_or("-".as_ref()).into(), Duration::ZERO, Err("not run".into()));
        Job { priority, secret: 0, r#type: "batch", log, timeout, outcome, limits: vec![1].into() }
    }

    #[phi(set)]
    pub fn set_rank(&mut self, rank: u8) -> anyhow::Result<()> {
        anyhow::ensure!(rank < 10, "the rank is too high");
        self.priority = rank;
        Ok(())
    }

    #[phi(get)]
    pub fn millis(&self) -> u128 {
        self.timeout.as_millis()
    }

    #[phi(set)]
    pub fn set_millis(&mut self, millis: u64) {
        self.timeout = Duration::from_millis(millis);
    }

    pub fn longer<'a>(&'a self, other: &'a str) -> Option<&'a str> {
        self.log.to_str().filter(|log| log.len() > other.len()).or(Some(other))
    }

    pub fn sizes(&self) -> &[u8] {
        &self.limits
    }

    pub fn finish(self) -> u8 {
        self.hidden()
    }

    #[phi(skip)]
    pub fn skipped(&mut self) -> &mut u8 {
        &mut self.secret
    }

    #[cfg(not(test))]
    pub fn absent(&self) {}

    fn hidden(mut self) -> u8 {
        *self.skipped() + self.priority
    }
}

#[test]
fn options_rename_hide_and_expose() {
    on_engines(|engine| {
        engine.register::<Job>();
        let source = r#"
            let j = Task.of(5, "a.log")
            j.rank = 2; j.timeout = 1.5; j.millis += 250; j.outcome = 3
            [[j, Task.of(1)].sorted(), j.type, j.timeout, j.outcome, j.longer("b"), j.sizes(), j.limits[0], keys(j).len()]"#;
        assert_eq!(shown(engine, source), r#"[[job 1, job 2], "batch", 1.75, 3, "a.log", [1], 1, 6]"#);
        assert!(!engine.eval::<bool>(
            r#"["secret", "priority", "skipped", "hidden", "absent"].any(name => has(Task.of(1), name))"#
        )?);
        assert_eq!(failure(engine, "let j = Task.of(1); j.rank = 10"), "the rank is too high");
        assert_eq!(failure(engine, "Task.of(1).outcome"), "field `outcome` of Task: not run");
        assert!(failure(engine, "Task.of(1).limits.push(2)").ends_with("it is read-only"));
        assert!(
            failure(engine, "let j = Task.of(1); j.finish(); j.rank").ends_with("it was moved into the host")
        );
        Ok(())
    });
}

#[derive(Host)]
struct Server {
    #[phi(external)]
    pub address: Ipv4Addr,
}

#[test]
fn a_builder_binds_another_crates_type() {
    type Address = External<Ipv4Addr>;
    on_engines(|engine| {
        let address = TypeBuilder::<Address>::new("Address")
            .function("parse", |text: &str| text.parse().map(External::<Ipv4Addr>))
            .getter("last", |address: &Address| address.octets()[3])
            .setter("last", |address: &mut Address, last: u8| {
                **address = (address.to_bits() & !0xff | u32::from(last)).into()
            })
            .method("is_loopback", |address: &Address| address.is_loopback());
        engine.register_type(address.cloneable().display().equality().ordering());
        let (mut server, mut other) = (Server { address: Ipv4Addr::UNSPECIFIED }, Ipv4Addr::LOCALHOST);
        let source = r#"(s, other) => {
            s.address = other
            s.address.last += 1
            other.last = 9
            str([s.address, s.address.is_loopback(), s.address < other, other == Address.parse("127.0.0.9"), other is Address])
        }"#;
        assert_eq!(
            run::<String>(engine, source, (&mut server, External::from_mut(&mut other)))?,
            "[127.0.0.2, true, true, true, true]"
        );
        assert_eq!((server.address.octets()[3], other.octets()[3]), (2, 9));
        Ok(())
    });
}

#[derive(Host)]
#[phi(attributes)]
struct Row {
    pub id: i64,
    columns: Vec<(String, Data)>,
}

impl Attributes for Row {
    fn get(&self, name: &str) -> Option<Data> {
        self.columns.iter().find(|column| column.0 == name).map(|column| column.1.clone())
    }

    fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.0.clone()).collect()
    }

    fn set(&mut self, name: &str, value: Data) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        self.columns.iter_mut().find(|column| column.0 == name).ok_or("no such column")?.1 = value;
        Ok(())
    }
}

#[test]
fn a_hook_serves_attributes_known_at_run_time() {
    on_engines(|engine| {
        let columns = vec![("city".into(), Data::String("Oslo".into())), ("size".into(), Data::Int(1))];
        engine.set("row", Row { id: 7, columns })?;
        assert_eq!(
            shown(engine, r#"let d = { @: row }; d.size += 1; row["city"] = [row.city]; row"#),
            r#"Row { id: 7, city: ["Oslo"], size: 2 }"#
        );
        assert!(failure(engine, "row.zip = 1").starts_with("Row has no attribute `zip`"));
        Ok(())
    });
}

#[test]
fn a_type_is_no_global_until_it_is_registered() {
    let engine = &mut Engine::new();
    engine.register::<Sign>();
    assert_eq!(engine.eval::<()>("Shape.Empty").unwrap_err().kind(), phiscript::ErrorKind::Name);
}

#[test]
fn a_builder_adds_to_a_derived_type() {
    let engine = &mut Engine::new();
    let clamped = TypeBuilder::<Vec2>::new("Vec2").setter("x", |v: &mut Vec2, x: f64| v.x = x.min(9.0));
    engine.register_type(clamped.method("sum", |v: &Vec2| v.x + v.y));
    assert_eq!(
        shown(engine, "let v = Vec2.new(1, 2); v.x = 100; [v, v.sum()]"),
        "[Vec2 { x: 9.0, y: 2.0 }, 11.0]"
    );
}
