//! The kinds of method and of trait that an interface can have.

use std::fmt::Debug;
use std::io;
use std::net::Ipv4Addr;
use std::path::Path;

use phiscript::{Engine, Error, External, TypeBuilder, Value};

use super::{Pricing, hooked};
use crate::support::on_engines;

#[derive(phiscript::Host, Default, Clone)]
struct Request {
    pub path: String,
    pub tags: Vec<String>,
}

#[derive(phiscript::Host)]
struct Frame<'a> {
    pub request: &'a mut Request,
}

#[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
struct Point {
    x: i64,
}

#[derive(Debug, PartialEq)]
struct Refused;

impl std::fmt::Display for Refused {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("refused")
    }
}

impl std::error::Error for Refused {}

struct Opaque(i64);

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

#[phiscript::interface(rename = "Everything")]
trait Varied: Debug + Send + Sync + 'static {
    #[phi(fallback = "unnamed")]
    fn name(&self) -> &str;
    fn nickname(&self) -> io::Result<Option<&str>>;
    fn edit(&mut self, request: &mut Request, old: Option<&Request>, words: &[&str]) -> Fallible<()>;
    fn frame(&self, frame: &mut Frame<'_>, numbers: &mut [i64], path: &Path) -> Result<(i64, String), Error>;
    #[phi(serde)]
    fn moved(&self, #[phi(serde)] point: &Point, #[phi(as_string)] to: Ipv4Addr)
    -> Result<Vec<Point>, Error>;
    fn opaque(&self, #[phi(external)] value: &mut Opaque) -> Result<(), Error>;
    #[phi(fallback = Err(Refused), rename = "allows")]
    fn check(&self, _: i64) -> Result<(), Refused>;
    #[phi(fallback = { request.tags.push("failed".into()); net })]
    fn adjust(&self, request: &mut Request, net: i64) -> i64;
    #[phi(fallback = ())]
    fn notify(&self, mut count: i64, request: &mut Request) {
        count += 1;
        request.path = format!("{} {count}", self.name());
    }
    fn wrap(&self, inner: &dyn Pricing) -> Result<i64, Error>;
    fn pricing(&self) -> Result<Box<dyn Pricing>, Error>;
    #[cfg(any())]
    fn absent(&self) -> Unknown;
    #[phi(skip)]
    fn hidden(&self, _: std::cmp::Ordering) -> i64 {
        1
    }
    fn generic<T: Default>(&self) -> T
    where
        Self: Sized,
    {
        T::default()
    }
}

const VARIED: &str = r#"{
    var calls: 0
    fn name() = "varied"
    fn nickname() { self.calls += 1; if self.calls == 1 { null } else { "n\(self.calls)" } }
    fn edit(request, old, words) { request.tags = words + [old?.path ?? "new"] }
    fn frame(frame, numbers, path) { frame.request.path = path; numbers[0] = 9; [numbers.len(), path] }
    fn moved(point, to) = [{ x: point.x + to.len() }]
    fn opaque(value) { value.n += 1 }
    fn allows(n) { assert(n > 0) }
    fn adjust(request, net) = 100 / net
    fn wrap(inner) = inner.price(1) * 2
    fn pricing() = { fn price(net) = 42 }
}"#;

fn exercise(varied: &mut dyn Varied) -> Result<(), Error> {
    let mut request = Request::default();
    let names = (varied.name(), varied.nickname().unwrap(), varied.nickname().unwrap(), varied.name());
    assert_eq!(names, ("varied", None, Some("n2"), "varied"));
    varied.edit(&mut request, Some(&Request { path: "old".into(), tags: Vec::new() }), &["a"]).unwrap();
    assert_eq!(request.tags, ["a", "old"]);
    varied.edit(&mut request, None, &[]).unwrap();
    let mut numbers = [1, 2];
    assert_eq!(
        varied.frame(&mut Frame { request: &mut request }, &mut numbers, Path::new("p"))?,
        (2, "p".into())
    );
    assert_eq!((&*request.path, numbers), ("p", [9, 2]));
    assert_eq!(varied.moved(&Point { x: 1 }, Ipv4Addr::LOCALHOST)?, [Point { x: 10 }]);
    let mut opaque = Opaque(1);
    varied.opaque(&mut opaque)?;
    assert_eq!((opaque.0, varied.check(1), varied.check(0)), (2, Ok(()), Err(Refused)));
    assert_eq!((varied.adjust(&mut request, 4), varied.adjust(&mut request, 0)), (25, 0));
    varied.notify(1, &mut request);
    assert_eq!((&*request.path, request.tags.join(" ")), ("varied 2", "new failed".into()));
    assert_eq!((varied.wrap(&super::Flat(1))?, varied.pricing()?.price(0).unwrap()), (4, 42));
    assert_eq!(varied.hidden(std::cmp::Ordering::Less), 1);
    Ok(())
}

fn register(engine: &mut Engine) {
    let builder = TypeBuilder::<External<Opaque>>::new("Opaque").getter("n", |it: &External<Opaque>| it.0.0);
    engine.register_type(builder.setter("n", |it: &mut External<Opaque>, n: i64| it.0.0 = n));
}

#[test]
fn a_script_implements_every_kind_of_method() {
    on_engines(|engine| {
        register(engine);
        let (errors, object) = (hooked(engine), engine.eval::<Value>(VARIED)?);
        let mut proxy = engine.implement::<dyn Varied>(&object)?;
        exercise(&mut proxy)?;
        assert_eq!((proxy.generic::<i64>(), errors.lock().unwrap().len()), (0, 2));
        Ok(())
    });
}

/// The proxy of another engine is a Rust implementation to this one, so the calls go through every native.
#[test]
fn a_script_calls_every_kind_of_method() {
    on_engines(|engine| {
        let mut other = Engine::new();
        register(&mut other);
        register(engine);
        let errors = hooked(&mut other);
        engine.set("inner", other.eval::<Box<dyn Varied>>(VARIED)?)?;
        engine.register::<dyn Varied>();
        assert!(engine.eval::<bool>("inner is Everything")?);
        let object: Value = engine.eval("{ @: inner, fn allows(n) = null }")?;
        let mut proxy = engine.implement::<dyn Varied>(&object)?;
        assert_eq!(proxy.check(0), Ok(()));
        let own_errors = hooked(engine);
        proxy = engine
            .eval::<Value>("{ @: inner }")
            .and_then(|object| engine.implement::<dyn Varied>(&object))?;
        exercise(&mut proxy)?;
        assert_eq!(
            (errors.lock().unwrap().len(), &own_errors.lock().unwrap()[..]),
            (2, &["refused".to_owned()][..])
        );
        Ok(())
    });
}

#[test]
fn the_texts_that_a_proxy_keeps_are_bounded() {
    #[phiscript::interface]
    trait Named {
        fn name(&self) -> Result<&str, Error>;
    }

    let source = r#"{ var n: 0, fn name() { self.n += 1; "x".repeat(10_000) + str(self.n) } }"#;
    let named: Box<dyn Named> = Engine::new().eval(source).unwrap();
    let names: Vec<_> = std::iter::repeat_with(|| named.name()).take(1000).map_while(Result::ok).collect();
    assert!((50..200).contains(&names.len()) && names[0].ends_with("x1"));
    assert!(named.name().unwrap_err().message().ends_with("return a `String`"));
}

#[test]
fn an_interface_can_have_another_as_its_supertrait() {
    #[phiscript::interface]
    trait Offer: Pricing + Send {
        fn label(&self) -> Result<String, Error>;
    }

    impl Offer for super::Flat {
        fn label(&self) -> Result<String, Error> {
            Ok("flat".into())
        }
    }

    on_engines(|engine| {
        engine.set("flat", Box::new(super::Flat(1)) as Box<dyn Offer>)?;
        engine.function("quote", |pricing: &dyn Pricing| pricing.price(0));
        let offer: Box<dyn Offer> =
            engine.eval("{ @: flat, fn price(net) = super.price(net) + quote(flat) }")?;
        assert_eq!((offer.label()?, offer.price(1).unwrap(), offer.is_free(0)), ("flat".into(), 3, true));
        let error = engine.eval::<Box<dyn Offer>>("{ fn lable() = 1 }").err().unwrap();
        assert_eq!(
            error.message(),
            "this Object is no Offer: it has no method `price`, and no method `label`; did you mean `lable`?"
        );
        Ok(())
    });
}
