// Rhai has no inheritance: a subclass is a map of function pointers merged over its base.
fn counter_bump(by) { this.count += by; }

fn run(n) {
    let plain = #{ count: 0, bump: counter_bump, value: || this.count };
    let doubling = plain + #{ bump: |by| this.counter_bump(by * 2) };
    let scoring = doubling + #{ score: || this.value() % 7 };
    let total = 0;
    for i in 0..n {
        plain.bump(1);
        scoring.bump(1);
        total += plain.value() + scoring.score();
    }
    total
}
