fn run(n) {
    let total = 0;
    for i in 0..n {
        if i % 3 == 0 { total += i * 2; } else { total -= 1; }
    }
    total
}
