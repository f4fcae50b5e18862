//! The paper's theorems, on seeded random terms.

use phiscript_calculus::generate::Generator;
use phiscript_calculus::graph::Graph;
use phiscript_calculus::lambda::{Form, Lambda};
use phiscript_calculus::tap::Machine;
use phiscript_calculus::{Kind, Label, Limit, Order, Rules, Term};

use crate::{PLAIN, WITH_APP_PHI};

const CASES: u64 = 600;
const MOST_REDUCTS: usize = 300;

struct Case {
    terms: Generator,
    random: fastrand::Rng,
    rules: Rules,
}

impl Case {
    fn term(&mut self, largest: usize, free: usize) -> Result<Term, Limit> {
        self.terms.term(self.random.usize(1..=largest), free)
    }

    /// A term with at least `redexes` redexes.
    fn reducible(&mut self, largest: usize, free: usize, redexes: usize) -> Result<Term, Limit> {
        loop {
            let term = self.term(largest, free)?;
            if term.redex_count(self.rules) >= redexes {
                return Ok(term);
            }
        }
    }

    fn pick(&mut self, terms: Vec<Term>) -> Term {
        self.random.choice(terms).unwrap()
    }

    fn parallel(&self, term: &Term) -> Result<Vec<Term>, Limit> {
        term.parallel_reducts(self.rules, MOST_REDUCTS)
    }

    fn internal(&self, term: &Term) -> Result<Vec<Term>, Limit> {
        term.internal_reducts(self.rules, MOST_REDUCTS)
    }

    /// Up to `steps` steps at random redexes.
    fn wander(&mut self, term: &Term, steps: usize) -> Result<Term, Limit> {
        (0..steps).try_fold(term.clone(), |term, _| {
            let index = self.random.usize(..term.redex_count(self.rules).max(1));
            Ok(term.step_at(index, self.rules)?.map_or(term, |step| step.term))
        })
    }

    /// Whether `from ⇝ʰ* r ⇒ⁱ to` for some `r`.
    fn head_then_internal(&self, from: &Term, to: &Term) -> Result<bool, Limit> {
        let mut term = from.clone();
        for _ in 0..40 {
            if self.internal(&term)?.contains(to) {
                return Ok(true);
            }
            let Some(step) = term.step(Order::Head, self.rules)? else { break };
            term = step.term;
        }
        Ok(false)
    }
}

/// Runs `property`, which says whether its premise held. A limit also sets a case aside, so a third
/// of the cases must count.
fn check(property: impl Fn(&mut Case) -> Result<bool, Limit>) {
    let counted = (0..CASES).filter(|&seed| {
        let rules = if seed % 2 == 0 { PLAIN } else { WITH_APP_PHI };
        property(&mut Case { terms: Generator::new(seed), random: fastrand::Rng::with_seed(!seed), rules })
            == Ok(true)
    });
    let counted = counted.count() as u64;
    assert!(counted >= CASES / 3, "only {counted} of {CASES} cases met the premise");
}

#[test]
fn lemmas_a_7_to_a_9_increments_and_substitutions_commute() {
    check(|case| {
        let (t, u, v) = (case.term(10, 4)?, case.term(5, 3)?, case.term(5, 3)?);
        let i = case.random.usize(..3);
        let j = case.random.usize(..=i);
        let reordered = t.substitute(i + 1, &v.increment(j)?)?.substitute(j, &u.substitute(i, &v)?)?;
        assert_eq!(t.substitute(j, &u)?.substitute(i, &v)?, reordered);
        assert_eq!(t.increment(j)?.substitute(i + 1, &u.increment(j)?)?, t.substitute(i, &u)?.increment(j)?);
        assert_eq!(t.increment(i)?.increment(j)?, t.increment(j)?.increment(i + 1)?);
        Ok(!t.is_closed())
    });
}

#[test]
fn propositions_3_3_and_3_4_parallel_steps_are_runs_of_single_steps() {
    check(|case| {
        let t = case.term(8, 1)?;
        let parallel = case.parallel(&t)?;
        assert!(parallel.contains(&t));
        for step in t.steps(case.rules) {
            assert!(parallel.contains(&step?.term), "{t}");
        }
        let graph = Graph::new(t.clone(), case.rules, 150);
        let reached = parallel.iter().all(|reduct| graph.terms().any(|term| term == reduct));
        assert!(reached || graph.limit().is_some(), "{t}");
        Ok(reached && parallel.len() > 1)
    });
}

#[test]
fn lemma_3_5_parallel_reduction_survives_substitution() {
    check(|case| {
        let (t, u, i) = (case.reducible(8, 2, 1)?, case.term(4, 1)?, case.random.usize(..2));
        let (t2, u2) = (case.pick(case.parallel(&t)?), case.pick(case.parallel(&u)?));
        assert!(case.parallel(&t.substitute(i, &u)?)?.contains(&t2.substitute(i, &u2)?), "{t} and {u}");
        Ok(t != t2 || u != u2)
    });
}

#[test]
fn propositions_3_7_and_3_8_every_parallel_reduct_reaches_the_development() {
    check(|case| {
        let t = case.reducible(10, 1, 1)?;
        let (reducts, developed) = (case.parallel(&t)?, t.develop(case.rules)?);
        for reduct in &reducts {
            assert!(case.parallel(reduct)?.contains(&developed), "{t} by way of {reduct}");
        }
        Ok(reducts.len() > 1)
    });
}

#[test]
fn theorem_3_11_confluence() {
    check(|case| {
        let t = case.reducible(16, 1, 2)?;
        let (left, right) = (case.wander(&t, 2)?, case.wander(&t, 2)?);
        // By 3.8, whatever is two steps from `t` reaches `t⁺⁺` in two parallel steps.
        let join = t.develop(case.rules)?.develop(case.rules)?;
        for side in [&left, &right] {
            let mut found = false;
            for middle in case.parallel(side)?.iter().rev() {
                found = found || case.parallel(middle)?.contains(&join);
            }
            assert!(found, "{t} by way of {side}");
        }
        Ok(left != right || left != join)
    });
}

#[test]
fn lemmas_3_16_and_3_19_head_steps_can_come_first() {
    check(|case| {
        let t = case.reducible(10, 1, 1)?;
        let s = case.pick(case.parallel(&t)?);
        assert!(case.head_then_internal(&t, &s)?, "{t} to {s}");
        let r = case.pick(case.internal(&t)?);
        let Some(step) = r.step(Order::Head, case.rules)? else { return Ok(false) };
        assert!(case.head_then_internal(&t, &step.term)?, "{t} by way of {r}");
        Ok(true)
    });
}

#[test]
fn lemmas_3_17_and_3_18_head_and_internal_steps_survive_substitution() {
    check(|case| {
        let (t, q, n) = (case.reducible(9, 2, 1)?, case.term(4, 1)?, case.random.usize(..2));
        let (s, r) = (case.pick(case.internal(&t)?), case.pick(case.internal(&q)?));
        assert!(case.internal(&t.substitute(n, &q)?)?.contains(&s.substitute(n, &r)?), "{t} and {q}");
        let Some(step) = t.step(Order::Head, case.rules)? else { return Ok(false) };
        let after = t.substitute(n, &q)?.step(Order::Head, case.rules)?.map(|step| step.term);
        assert_eq!(after, Some(step.term.substitute(n, &q)?));
        Ok(true)
    });
}

#[test]
fn theorem_3_21_normal_order_finds_any_normal_form() {
    check(|case| {
        let t = case.term(16, 1)?;
        let others = [case.wander(&t, 25), t.normalize(Order::Innermost, case.rules, 25)];
        let found: Vec<_> = others.into_iter().flatten().filter(|term| term.is_normal(case.rules)).collect();
        for normal in &found {
            assert_eq!(t.normalize(Order::Normal, case.rules, 5000).as_ref(), Ok(normal), "{t}");
        }
        Ok(!found.is_empty() && !t.is_normal(case.rules))
    });
}

#[test]
fn normalizing_takes_the_same_steps_as_stepping() {
    check(|case| {
        let start = case.term(24, 1)?;
        let order = if case.random.bool() { Order::Head } else { Order::Normal };
        let mut term = start.clone();
        for taken in 0..20 {
            let normalized = start.normalize(order, case.rules, taken);
            let Some(step) = term.step(order, case.rules)? else {
                assert_eq!(normalized, Ok(term), "{start}");
                return Ok(taken > 0);
            };
            assert_eq!(normalized, Err(Limit::Steps(taken)), "{start}");
            term = step.term;
        }
        Ok(true)
    });
}

#[test]
fn proposition_4_2_the_machine_is_head_reduction_step_for_step() {
    check(|case| {
        let free = case.random.usize(..2);
        let start = case.term(24, free)?;
        let (mut machine, mut term) = (Machine::new(start.clone()), start.clone());
        for _ in 0..80 {
            let Some(rule) = machine.step()? else {
                assert!(term.is_weak_head_normal(PLAIN), "{start}");
                return Ok(term != start);
            };
            if rule >= 16 {
                term = term.step(Order::Head, PLAIN)?.unwrap().term;
            }
            assert_eq!(machine.read_back()?, term, "{start}");
        }
        Ok(false)
    });
}

/// Asserts that `translated` has the attributes that `term` has, and so on `depth` levels down.
fn observe(term: &Term, translated: &Lambda, depth: usize) -> Result<bool, Limit> {
    let object = term.normalize(Order::Head, PLAIN, 40)?;
    let Kind::Object(attributes) = object.kind() else { return Ok(false) };
    let record = Lambda::new(Form::App(translated.clone(), "{}".parse().unwrap()))?;
    let record = record.weak_head_normal_form(5000);
    assert!(!matches!(record, Err(Limit::Steps(_))), "{term}");
    let record = record?;
    let (Form::Record(fields) | Form::With(_, fields)) = record.form() else {
        panic!("{term} gave {record}")
    };
    assert!(
        fields.iter().map(|field| &field.0).eq(attributes.iter().map(|attribute| &attribute.0)),
        "{term}"
    );
    for label in ["a".into(), "b".into(), "c".into(), Label::Phi].into_iter().filter(|_| depth > 0) {
        // An attribute that does not end shows nothing, and the others still count.
        observe(&object.dot(label.clone())?, &Lambda::new(Form::Field(record.clone(), label))?, depth - 1)
            .ok();
    }
    Ok(true)
}

#[test]
fn theorem_5_2_the_translation_keeps_what_can_be_observed() {
    check(|case| {
        let t = case.term(16, 0)?;
        case.rules = PLAIN;
        let reduct = case.wander(&t, 2)?;
        Ok(observe(&t, &Lambda::from_term(&t).unwrap(), 2)?
            && observe(&t, &Lambda::from_term(&reduct).unwrap(), 2)?)
    });
}

#[test]
fn more_depth_or_fuel_only_replaces_bottoms() {
    check(|case| {
        let (t, depth, fuel) = (case.term(20, 1)?, case.random.usize(..3), case.random.usize(..4));
        let rough = t.approximant(depth, fuel, case.rules)?;
        let finer =
            [t.approximant(depth + 1, fuel, case.rules)?, t.approximant(depth, fuel + 9, case.rules)?];
        assert!(finer.iter().all(|finer| rough.approximates(finer)), "{t}");
        if let Ok(normal) = t.normalize(Order::Normal, case.rules, 30) {
            assert!(rough.approximates(&normal), "{t}");
            assert_eq!(t.approximant(999, 30, case.rules)?, normal);
        }
        Ok(finer.iter().any(|finer| !finer.approximates(&rough)))
    });
}
