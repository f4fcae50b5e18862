//! The kinds of function that a `#[methods]` block can have.

use std::fmt::Display;
use std::net::Ipv4Addr;
use std::ops::{Div, Mul};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use phiscript::{Callback, Context, Engine, Error, ErrorKind, Handle, Host, Lazy, Limits, methods};

use crate::support::{failure, on_engines, shown};

#[derive(Host, Default)]
struct Shelf {
    titles: Vec<String>,
    pulled: Arc<AtomicUsize>,
}

#[methods]
impl Shelf {
    /// How many fit.
    pub const MOST: usize = 9;
    pub const KINDS: &[&str] = &["book", "map"];
    pub const SIZES: [i64; 2] = [1, 2];
    /// Scripts cannot have it, so it is left out.
    pub const HOME: Ipv4Addr = Ipv4Addr::LOCALHOST;
    #[phi(skip)]
    pub const SECRET: i64 = 1;

    pub fn put(&mut self, title: impl Into<String>) {
        self.titles.push(title.into());
    }

    pub fn put_all<I, S: AsRef<str>>(&mut self, titles: I, suffix: Option<impl Display>)
    where
        I: IntoIterator<Item = S>,
    {
        let suffix = suffix.map_or(String::new(), |suffix| suffix.to_string());
        self.titles.extend(titles.into_iter().map(|title| format!("{}{suffix}", title.as_ref())));
    }

    pub fn stem<P: AsRef<Path>>(path: P) -> Option<String> {
        Some(path.as_ref().file_stem()?.to_str()?.to_owned())
    }
}

#[methods]
impl Shelf {
    pub fn titles(&self) -> impl Iterator<Item = (usize, &str)> {
        self.titles.iter().map(String::as_str).enumerate()
    }

    pub fn forever(&self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(|| Some(self.titles.len()))
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> + 'static {
        let pulled = self.pulled.clone();
        (0..).inspect(move |_| _ = pulled.fetch_add(1, SeqCst))
    }

    pub fn parsed(
        text: String,
    ) -> Result<Box<dyn Iterator<Item = Result<i64, std::num::ParseIntError>>>, String> {
        let words: Vec<String> = text.split(' ').map(str::to_owned).collect();
        Ok(Box::new(words.into_iter().map(|word| word.parse())))
    }

    #[phi(get)]
    pub fn pulled(&self) -> usize {
        self.pulled.load(SeqCst)
    }
}

trait Measured {
    type Unit;
    const SIDES: u8;

    fn length(&self) -> Self::Unit;
    fn hidden(&self) {}
}

#[methods]
impl Measured for Shelf {
    type Unit = usize;
    const SIDES: u8 = 2;

    fn length(&self) -> Self::Unit {
        self.titles.len()
    }

    #[phi(skip)]
    fn hidden(&self) {}
}

fn with_shelf(test: impl Fn(&mut Engine)) {
    on_engines(|engine| {
        engine.register::<Shelf>();
        engine.set("shelf", Shelf::default()).map(|()| test(engine))
    });
}

#[test]
fn every_block_counts_and_generic_parameters_get_a_type() {
    Shelf::default().hidden();
    with_shelf(|engine| {
        let source = r#"shelf.put("a"); shelf.put_all(["b"]); shelf.put_all(["c"], "!")
            [shelf.titles(), shelf.length(), Shelf.stem("x/y.txt"), has(shelf, "hidden")]"#;
        assert_eq!(shown(engine, source), r#"[[[0, "a"], [1, "b"], [2, "c!"]], 3, "y", false]"#);
    });
}

#[test]
fn a_constant_is_made_anew_at_each_read() {
    assert_eq!((Shelf::SECRET, Shelf::HOME.is_loopback()), (1, true));
    with_shelf(|engine| {
        let source = r#"let sizes = Shelf.SIZES; sizes.push(3)
            [Shelf.MOST, Shelf.KINDS, Shelf.SIZES, Shelf.SIDES, has(Shelf, "HOME"), has(Shelf, "SECRET")]"#;
        assert_eq!(shown(engine, source), r#"[9, ["book", "map"], [1, 2], 2, false, false]"#);
        assert!(failure(engine, "Shelf.MOST = 1").ends_with("it is read-only"));
        assert!(failure(engine, "Shelf.SIZES[0] = 1").ends_with("has no setter"));
        assert!(failure(engine, "Shelf.SIZES.push(1)").ends_with("has no setter"));
    });
}

#[test]
fn an_iterator_that_borrows_nothing_runs_as_far_as_it_is_read() {
    with_shelf(|engine| {
        assert_eq!(shown(engine, "for n in shelf.numbers() { if n == 2 { break } }; shelf.pulled"), "3");
        let source = "let all = shelf.numbers(); [all.first(), all.take(2), all[1], all.find(n => n > 2), shelf.pulled]";
        assert_eq!(shown(engine, source), "[0, [0, 1], 1, 3, 7]");
        let source = r#"let all = Shelf.parsed("3 1 2"); all.sort(); all[0] = 7; [all, all.len(), all == [7, 2, 3], 2 in all, all is List]"#;
        assert_eq!(shown(engine, source), "[[7, 2, 3], 3, true, true, true]");
        assert_eq!(shown(engine, r#"Shelf.parsed("1 2").map(n => n * 2)"#), "[2, 4]");
        assert_eq!(engine.eval::<Vec<i64>>(r#"Shelf.parsed("1 2")"#).unwrap(), [1, 2]);
    });
}

#[test]
fn items_that_are_gone_are_an_error_and_not_skipped() {
    with_shelf(|engine| {
        let used_up = |message: String| {
            assert!(message.starts_with("this iterator's items have been used up"), "{message}")
        };
        used_up(failure(engine, r#"let all = Shelf.parsed("1 2"); for _ in all {}; for _ in all {}"#));
        used_up(failure(engine, r#"let all = Shelf.parsed("1 2"); for _ in all { break }; all.len()"#));
        used_up(failure(
            engine,
            r#"let all = Shelf.parsed("1 x 2"); try { all.len() } catch _ {}; all.len()"#,
        ));
        assert_eq!(failure(engine, r#"Shelf.parsed("1 x").len()"#), "item 1: invalid digit found in string");
    });
}

#[test]
fn an_endless_iterator_meets_a_limit_and_a_long_one_takes_no_memory() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.set("shelf", Shelf::default()).unwrap();
    engine.function("upto", |end: i64| Lazy::new(0..end));
    for source in ["shelf.forever()", "shelf.numbers().len()", "str(shelf.numbers())"] {
        assert_eq!(engine.eval::<()>(source).unwrap_err().kind(), ErrorKind::Memory, "{source}");
    }
    assert_eq!(
        engine.eval::<i64>("var sum = 0; for n in upto(200000) { sum += n }; sum").unwrap(),
        19_999_900_000
    );
}

#[derive(Host, Default)]
struct Button {
    pub clicks: i64,
    pub on_click: Option<Callback<fn()>>,
    pub parent: Option<Handle<Button>>,
}

#[methods]
impl Button {
    pub fn click(this: Handle<Self>, cx: &mut Context, times: Option<i64>) -> Result<i64, Error> {
        let handler = this.borrow(cx, |button| button.on_click.clone())?;
        (0..times.unwrap_or(1))
            .try_for_each(|_| handler.iter().try_for_each(|handler| handler.call(cx, ())))?;
        this.borrow_mut(cx, |button| button.clicks)
    }
}

#[test]
fn a_handler_can_change_a_receiver_that_is_a_handle() {
    on_engines(|engine| {
        engine.function("button", Button::default);
        let source = "let b = button(); b.parent = b; b.on_click = () => { b.parent.clicks += 1 }; [b.click(), b.click(times: 2)]";
        assert_eq!(shown(engine, source), "[1, 3]");
        assert_eq!(
            failure(engine, "button().parent = 1"),
            "field `parent` of Button: expected Button, found Int"
        );
        Ok(())
    });
}

#[derive(Host, Clone, Copy)]
#[phi(mul(f64, Self), rmul(f64), constructor)]
struct Pair {
    pub a: f64,
    pub b: f64,
}

impl Mul<f64> for Pair {
    type Output = Pair;

    fn mul(self, by: f64) -> Pair {
        Pair { a: self.a * by, b: self.b * by }
    }
}

impl Mul for Pair {
    type Output = f64;

    fn mul(self, other: Pair) -> f64 {
        self.a * other.a + self.b * other.b
    }
}

impl Mul<Pair> for f64 {
    type Output = Pair;

    fn mul(self, pair: Pair) -> Pair {
        pair * self
    }
}

#[methods]
impl Div<f64> for Pair {
    type Output = Pair;

    fn div(self, by: f64) -> Self::Output {
        Mul::mul(self, by.recip())
    }
}

#[methods]
impl Div for Pair {
    type Output = f64;

    fn div(self, other: Self) -> f64 {
        self.a / other.a
    }
}

#[test]
fn an_operator_goes_by_the_type_of_its_other_side() {
    on_engines(|engine| {
        engine.register::<Pair>();
        let source =
            "let p = Pair(1, 2); [(p * 2).b, p * p, (p / 2).b, p / p, (p with { a: 3 }) * p, (3.0 * p).b]";
        assert_eq!(shown(engine, source), "[4.0, 5.0, 1.0, 1.0, 7.0, 6.0]");
        assert_eq!(
            failure(engine, r#"Pair(1, 2) * "x""#),
            "argument `other` of `mul`: expected Number | Pair | Object, found String"
        );
        assert_eq!(failure(engine, "Pair(1, 2) * { a = throw \"no\", b: 1 }"), "no");
        Ok(())
    });
}
