fn body(x, y, z, vx, vy, vz, mass) { #{ x: x, y: y, z: z, vx: vx, vy: vy, vz: vz, mass: mass } }

fn advance(dt) {
    let count = this.len();
    for i in 0..count {
        for j in (i + 1)..count {
            let dx = this[i].x - this[j].x;
            let dy = this[i].y - this[j].y;
            let dz = this[i].z - this[j].z;
            let squared = dx * dx + dy * dy + dz * dz;
            let pull = dt / (squared * sqrt(squared));
            let on_a = this[j].mass * pull;
            let on_b = this[i].mass * pull;
            this[i].vx -= dx * on_a;
            this[i].vy -= dy * on_a;
            this[i].vz -= dz * on_a;
            this[j].vx += dx * on_b;
            this[j].vy += dy * on_b;
            this[j].vz += dz * on_b;
        }
    }
    for i in 0..count {
        this[i].x += dt * this[i].vx;
        this[i].y += dt * this[i].vy;
        this[i].z += dt * this[i].vz;
    }
}

fn run(n) {
    let bodies = [
        body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 39.5),
        body(5.2, 0.0, 0.1, 0.0, 2.75, 0.0, 0.038),
        body(0.0, 9.5, -0.4, -2.04, 0.0, 0.01, 0.011),
        body(-19.2, 0.0, 0.2, 0.0, -1.43, 0.01, 0.0017),
        body(0.0, -30.1, 0.2, 1.15, 0.0, -0.03, 0.002),
    ];
    for step in 0..n { bodies.advance(0.01); }
    let digest = 0.0;
    for b in bodies { digest += b.x * b.x + b.y * b.y + b.z * b.z; }
    (digest * 1000000.0).to_int()
}
