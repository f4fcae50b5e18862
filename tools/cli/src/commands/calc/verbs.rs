//! What each verb prints.

use std::io::Write;

use anyhow::{Result, anyhow, ensure};
use phiscript_calculus::graph::Graph;
use phiscript_calculus::lambda::Lambda;
use phiscript_calculus::tap::Machine;
use phiscript_calculus::{Limit, Order, Rules, Style, Term};
use phiscript_syntax::{Source, decode};

use super::input::parse;
use super::{Args, Drawing, Verb};
use crate::reference;

pub fn perform(args: &Args, out: &mut impl Write) -> Result<()> {
    let style = Style { ascii: args.ascii, sugar: args.sugar };
    let rules = Rules { app_phi: args.app_phi };
    let max_steps = args.max_steps.unwrap_or(match args.verb {
        Verb::Graph { .. } => 200,
        Verb::Approx { .. } => 1000,
        _ => 10_000,
    });
    let ignores_app_phi = matches!(args.verb, Verb::Tap(_) | Verb::Lambda(_));
    ensure!(
        !(args.app_phi && ignores_app_phi),
        "the TAP machine and the λ translation have no rule for `--app-phi`"
    );
    let line = match &args.verb {
        Verb::Show(input) => input.parse::<Term>()?.show(style),
        Verb::Increment { input, from } => input.parse::<Term>()?.increment(usize::from(*from))?.show(style),
        Verb::Substitute { input, locator, with } => {
            input.parse::<Term>()?.substitute(usize::from(*locator), &parse("--with", with)?)?.show(style)
        }
        Verb::Whnf(input) => input.parse::<Term>()?.normalize(Order::Head, rules, max_steps)?.show(style),
        Verb::Nf(input) => input.parse::<Term>()?.normalize(Order::Normal, rules, max_steps)?.show(style),
        Verb::Develop(input) => input.parse::<Term>()?.develop(rules)?.show(style),
        Verb::Approx { input, depth } => {
            input.parse::<Term>()?.approximant(*depth, max_steps, rules)?.show(style)
        }
        Verb::Core(input) => {
            let (name, bytes) = input.read()?;
            let text = decode(&bytes).map_err(|error| anyhow!("{name}:{error}"))?;
            reference::translate(&Source::new(name, text))?.show(style)
        }
        Verb::Lambda(input) => Lambda::from_term(&input.parse()?)?.show(style),
        Verb::FromLambda(input) => input.parse::<Lambda>()?.to_term()?.show(style),
        Verb::EvalLambda { input, whnf: true } => {
            input.parse::<Lambda>()?.weak_head_normal_form(max_steps)?.show(style)
        }
        Verb::EvalLambda { input, whnf: false } => {
            input.parse::<Lambda>()?.normal_form(max_steps)?.show(style)
        }
        Verb::Tap(input) => trace_machine(input.parse()?, style, max_steps, out)?.show(style),
        Verb::Steps { input, order } => {
            let order = match order {
                super::Order::Normal => Order::Normal,
                super::Order::Head => Order::Head,
                super::Order::Innermost => Order::Innermost,
            };
            return trace_steps(input.parse()?, order, rules, style, max_steps, out);
        }
        Verb::Reducts { input, parallel, internal } if *parallel || *internal => {
            let reducts = if *internal { Term::internal_reducts } else { Term::parallel_reducts };
            let reducts = reducts(&input.parse()?, rules, max_steps)?;
            return reducts.iter().try_for_each(|reduct| Ok(writeln!(out, "{}", reduct.show(style))?));
        }
        Verb::Reducts { input, .. } => {
            for (taken, step) in input.parse::<Term>()?.steps(rules).enumerate() {
                ensure!(taken < max_steps, Limit::Steps(max_steps));
                let step = step?;
                writeln!(out, "{:7}{}", step.rule.name(style.ascii), step.term.show(style))?;
            }
            return Ok(());
        }
        Verb::Graph { input, to } => {
            let graph = Graph::new(input.parse()?, rules, max_steps);
            let drawing = match to {
                Drawing::Dot => graph.to_dot(style),
                Drawing::Svg => graph.to_svg(style),
            };
            out.write_all(drawing.as_bytes())?;
            return graph.limit().map_or(Ok(()), |limit| Err(limit.into()));
        }
    };
    Ok(writeln!(out, "{line}")?)
}

fn trace_steps(
    mut term: Term,
    order: Order,
    rules: Rules,
    style: Style,
    max_steps: usize,
    out: &mut impl Write,
) -> Result<()> {
    writeln!(out, "{:7}{}", "start", term.show(style))?;
    let mut taken = 0;
    while let Some(step) = term.step(order, rules)? {
        ensure!(taken < max_steps, Limit::Steps(max_steps));
        writeln!(out, "{:7}{}", step.rule.name(style.ascii), step.term.show(style))?;
        (term, taken) = (step.term, taken + 1);
    }
    Ok(())
}

/// Writes each configuration, and gives the term read back from the last.
fn trace_machine(term: Term, style: Style, max_steps: usize, out: &mut impl Write) -> Result<Term> {
    ensure!(
        term.is_pure(),
        "the TAP machine runs pure terms, without integers or `⊥`; use `whnf` for this one"
    );
    let mut machine = Machine::new(term);
    writeln!(out, "{:7}{}", "start", machine.show(style))?;
    let mut taken = 0;
    while let Some(rule) = machine.step()? {
        ensure!(taken < max_steps, Limit::Steps(max_steps));
        writeln!(out, "{rule:<7}{}", machine.show(style))?;
        taken += 1;
    }
    Ok(machine.read_back()?)
}
