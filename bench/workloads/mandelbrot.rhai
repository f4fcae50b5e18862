fn run(n) {
    let step = 2.0 / n.to_float();
    let total = 0;
    for y in 0..n {
        let ci = y * step - 1.0;
        for x in 0..n {
            let cr = x * step - 1.5;
            let zr = 0.0;
            let zi = 0.0;
            let rounds = 0;
            while rounds < 50 && zr * zr + zi * zi <= 4.0 {
                let real = zr * zr - zi * zi + cr;
                zi = 2.0 * zr * zi + ci;
                zr = real;
                rounds += 1;
            }
            total += rounds;
        }
    }
    total
}
