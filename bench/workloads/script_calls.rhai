fn run(n) { n * 2 + 1 }
