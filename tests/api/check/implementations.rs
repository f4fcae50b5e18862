//! Random implementations of a trait: what the checker says of them, held against what they do.

use phiscript::check::Severity;
use phiscript::{ErrorKind, Limits};

use super::interfaces::{Pricing, engine};
use super::scale;

struct Generator(fastrand::Rng);

impl Generator {
    /// Mostly one of `right`, and now and then one of `doubtful`.
    fn pick(&mut self, right: &[&'static str], doubtful: &[&'static str]) -> &'static str {
        let from = if self.0.u8(..6) == 0 { doubtful } else { right };
        from[self.0.usize(..from.len())]
    }

    fn literal(&mut self, below: Option<&str>, is_layer: bool) -> String {
        let mut members = Vec::from_iter(below.map(|below| format!("@: {below}")));
        let has_base = below.is_some() || is_layer;
        if !has_base || self.0.bool() {
            members.push(
                self.pick(&["rate: 2", "rate = 1 + 1", "var rate = 3"], &["rate: \"2\"", "rates: 2"]).into(),
            );
            members
                .push(self.pick(&["fn scale(n) = n * self.rate.abs()"], &["fn scale(n) = n.len()"]).into());
        }
        if !has_base || self.0.bool() {
            let head =
                self.pick(&["fn price(net) =", "price = net =>"], &["fn prise(net) =", "fn price(net, _) ="]);
            let below = if has_base { "super.price(net).abs()" } else { "net" };
            let body = self.pick(
                &["net.abs()", "self.scale(net)", below, below],
                &["net.len()", "\"cheap\"", "self.label().len()", "super.rate", "super.price(\"1\")"],
            );
            members.push(format!("{head} {body}"));
        }
        if self.0.u8(..3) == 0 {
            let body = self.pick(&["\"sale\"", "str(self.price(1))"], &["1", "super.label()", "self.rate"]);
            members.push(format!("fn label() = {body}"));
        }
        format!("{{ {} }}", members.join(", "))
    }

    fn implementation(&mut self, depth: u32) -> String {
        match self.0.u8(..if depth == 0 { 4 } else { 9 }) {
            0 => "standard".to_owned(),
            1 => "shop.pricing".to_owned(),
            2 | 3 => self.literal(None, false),
            4 => format!("seal({})", self.implementation(depth - 1)),
            5 => format!("({} with {})", self.implementation(depth - 1), self.literal(None, true)),
            _ => {
                let below = self.implementation(depth - 1);
                self.literal(Some(&below), false)
            }
        }
    }

    /// Gives an implementation to the host, and uses what comes back.
    fn program(&mut self) -> String {
        let (stored, used) = (self.implementation(1), self.implementation(1));
        let usage = self.pick(
            &["quote(it)", "it.price(1).abs()"],
            &["it.label().len()", "it.rate", "it.price(if it == standard { 1 } else { \"1\" })"],
        );
        format!("shop.pricing = {stored}\nlet it = {used}\n{usage}")
    }
}

#[test]
fn programs_that_pass_never_meet_a_missing_attribute() {
    let (total, mut passed, mut missing) = (300 * scale(), 0, 0);
    for seed in 0..total {
        let (text, mut engine) = (Generator(fastrand::Rng::with_seed(seed as u64)).program(), engine());
        let findings = engine.check_strictly("generated.phi", &text).unwrap();
        let passes = findings.iter().all(|finding| finding.severity() == Severity::Warning);
        engine.set_limits(Limits::default().fuel(20_000));
        let failure = engine.load_source("generated.phi", &text).err();
        let is_missing = failure.as_ref().is_some_and(|it| it.kind() == ErrorKind::Missing);
        assert!(!(passes && is_missing), "seed {seed}: {failure:?}\n{text}");
        passed += usize::from(passes);
        missing += usize::from(is_missing);
    }
    println!("of {total}, {passed} pass and {missing} meet a missing attribute");
    assert!(passed * 5 > total && missing * 20 > total);
}

#[test]
fn only_an_implementation_that_fails_is_refused() {
    let (total, mut failed, mut refused) = (300 * scale(), 0, 0);
    for seed in 0..total {
        let (text, mut engine) =
            (Generator(fastrand::Rng::with_seed(seed as u64)).implementation(2), engine());
        engine.set_limits(Limits::default().fuel(200_000));
        let value = engine.load_source("generated.phi", &text).unwrap();
        let refusal = engine.implement::<dyn Pricing>(&value).err();
        let fails = engine.load_source("generated.phi", &format!("quote({text})")).is_err();
        assert!(fails || refusal.is_none(), "seed {seed}: {refusal:?}\n{text}");
        failed += usize::from(fails);
        refused += usize::from(refusal.is_some());
    }
    println!("of {total}, {failed} fail and {refused} are refused");
    assert!(failed * 10 > total && failed * 4 < total * 3 && refused * 2 > failed);
}

#[test]
fn only_an_implementation_that_fails_is_reported() {
    let (total, mut failed, mut reported) = (300 * scale(), 0, 0);
    for seed in 0..total {
        let (mut generator, mut engine) = (Generator(fastrand::Rng::with_seed(seed as u64)), engine());
        let literal = generator.literal([None, Some("standard")][seed % 2], false);
        // A fault in a method that nothing calls is an error too, so each is called.
        let text = format!("let it = {literal}\nquote(it); it?.scale(1); it?.prise(1)");
        let error = engine
            .check("generated.phi", &text)
            .unwrap()
            .into_iter()
            .find(|it| it.severity() == Severity::Error);
        engine.set_limits(Limits::default().fuel(200_000));
        let fails = engine.load_source("generated.phi", &text).is_err();
        assert!(fails || error.is_none(), "seed {seed}: {error:?}\n{text}");
        failed += usize::from(fails);
        reported += usize::from(error.is_some());
    }
    println!("of {total}, {failed} fail and {reported} are reported");
    assert!(failed * 10 > total && failed * 4 < total * 3 && reported * 2 > failed);
}
