fn run(n) {
    let total = 0;
    for i in 0..n { total = plus(total, i); }
    total
}
