//! The translation, the reference machine, and its agreement with the compiled one.

mod differential;
mod scripts;

use phiscript_calculus::extended::{Fault, Machine, Rule, Value};

/// What a script did on the reference machine.
struct Run {
    output: Vec<String>,
    result: Result<Value, Fault>,
    rules: Vec<Rule>,
}

fn reference(script: &str, max_steps: usize) -> Run {
    let term = phiscript_kernel::translate(script).unwrap_or_else(|mistake| {
        panic!("{} at `{}` in\n{script}", mistake.message, &script[mistake.span.range()])
    });
    let mut output = Vec::new();
    let mut print = |line: &str| output.push(line.to_string());
    let mut machine = Machine::new(max_steps, &mut print);
    let result = machine.run(&term);
    let rules = Rule::ALL.iter().copied().filter(|&rule| machine.has_used(rule)).collect();
    Run { output, result, rules }
}
