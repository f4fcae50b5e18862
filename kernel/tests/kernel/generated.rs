//! Generated programs.

use std::collections::BTreeMap;

use phiscript_calculus::extended::Rule;
use phiscript_kernel::generate::program;

use crate::reference;

#[test]
fn most_programs_end_in_a_value_and_every_rule_is_used() {
    let count = 400;
    let mut endings = BTreeMap::new();
    let mut uses = vec![0; Rule::ALL.len()];
    for seed in 0..count {
        let run = reference(&program(seed), 50_000);
        let ending = run.result.map_or_else(|fault| format!("{:?}", fault.kind), |_| "value".into());
        *endings.entry(ending).or_insert(0) += 1;
        run.rules.iter().for_each(|&rule| uses[rule as usize] += 1);
    }
    assert!(endings["value"] * 2 > count);
    assert!(uses.iter().all(|&used| used * 50 > count));
}
