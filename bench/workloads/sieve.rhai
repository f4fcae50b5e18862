fn primes(limit) {
    let prime = [];
    prime.pad(limit + 1, true);
    let count = 0;
    for i in 2..=limit {
        if prime[i] {
            count += 1;
            for multiple in range(i + i, limit + 1, i) { prime[multiple] = false; }
        }
    }
    count
}

fn run(n) {
    let total = 0;
    for round in 0..n { total += primes(5000); }
    total
}
