//! Generic types, and constructors.

use std::collections::HashMap;

use phiscript::{Host, methods};

use crate::support::{failure, on_engines, shown};

#[derive(Host, Clone, Default)]
#[phi(instances(Stack<i64>, Stack<String, 1> as Words), constructor)]
struct Stack<T, const MOST: usize = 2> {
    pub items: Vec<T>,
    pub below: Option<Box<Self>>,
}

#[methods(instances(Stack<i64, 2>, Stack<String, 1>))]
impl<T: Clone, const MOST: usize> Stack<T, MOST> {
    pub fn push(&mut self, item: T) -> bool {
        self.items.push(item);
        self.items.len() >= MOST
    }

    pub fn top(&self) -> Option<&T> {
        self.items.last()
    }
}

#[methods]
impl Stack<i64> {
    pub fn sum(&self) -> i64 {
        self.items.iter().sum()
    }
}

#[derive(Host, Clone)]
#[phi(instances(Either<i64, String> as Answer))]
enum Either<A, B> {
    Left(A),
    Right(B),
    Neither,
}

#[test]
fn each_listed_instance_is_a_type_of_its_own() {
    on_engines(|engine| {
        engine.register::<Stack<i64>>();
        engine.register::<Stack<String, 1>>();
        engine.register::<Either<i64, String>>();
        let source = r#"let [a, b] = [StackI64([1]), Words([])]
            [a.push(2), b.push("x"), a.sum(), b.top(), has(b, "sum"), a is Words, Answer.Right("y")._0, Answer.Neither]"#;
        assert_eq!(shown(engine, source), r#"[true, true, 3, "x", false, false, "y", "Neither"]"#);
        assert_eq!(
            failure(engine, "Words([]).push(1)"),
            "argument `item` of `push`: expected String, found Int"
        );
        Ok(())
    });
}

#[derive(Host, Clone, Debug, PartialEq)]
#[phi(constructor)]
struct Point {
    pub x: i64,
    pub label: Option<String>,
    #[phi(readonly)]
    pub y: i64,
    visits: u8,
}

impl Default for Point {
    fn default() -> Point {
        Point { x: 9, label: Some("unused".into()), y: 9, visits: 3 }
    }
}

#[derive(Host)]
struct Key(pub i64);

#[derive(Host)]
#[phi(constructor)]
struct Door {
    pub key: Key,
    pub at: HashMap<String, Point>,
}

#[test]
fn a_constructor_takes_the_fields_that_scripts_see() {
    on_engines(|engine| {
        engine.register::<Point>();
        engine.register::<Key>();
        assert_eq!(engine.eval::<Point>("Point(x: 1, y: 2)")?, Point { x: 1, label: None, y: 2, visits: 3 });
        assert_eq!(shown(engine, r#"Point(1, "a", 2).label"#), "a");
        assert_eq!(failure(engine, "Point(x: 1)"), "`Point` needs the argument `y`");
        assert_eq!(
            failure(engine, "Point(x: 1, y: 0.5)"),
            "argument `y` of `Point`: expected Int, found the Float 0.5"
        );
        assert!(failure(engine, "Key(1)").ends_with("the host has given it no constructor"));
        Ok(())
    });
}

#[test]
fn an_object_will_do_for_such_a_struct() {
    on_engines(|engine| {
        engine.function("key", Key);
        engine.function("norm", |point: &Point| point.x + point.y);
        engine.function("open", |door: Door| door.key.0 + door.at["a"].y);
        assert_eq!(shown(engine, "norm({ x: 1, y = x + 1, hidden z: 0 })"), "3");
        assert_eq!(failure(engine, "norm({ x: 1 })"), "argument 1 of `norm`: Point needs the field `y`");
        assert_eq!(
            failure(engine, "norm({ x: 1, y: 2, lable: null })"),
            "argument 1 of `norm`: Point has no field `lable`: it has `x`, `label`, `y`"
        );
        // The key is not `Clone`, and the call that fails must not take it.
        let source = "let k = key(5); try { open({ key: k, at: 1 }) } catch _ {}; open({ key: k, at: { a: { x: 0, y: 1 } } })";
        assert_eq!(shown(engine, source), "6");
        Ok(())
    });
}

#[test]
fn an_object_that_contains_itself_is_an_error() {
    on_engines(|engine| {
        engine.function("use", |_: Stack<i64>| ());
        assert!(failure(engine, "use({ items: [], below = self })").ends_with("nested more than 32 deep"));
        Ok(())
    });
}
