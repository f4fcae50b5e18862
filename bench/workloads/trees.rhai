fn grow(depth) {
    if depth == 0 { #{} } else { #{ left: grow(depth - 1), right: grow(depth - 1) } }
}

// A method, because an argument would be copied.
fn count() { if this.left == () { 1 } else { 1 + this.left.count() + this.right.count() } }

fn run(n) {
    let kept = grow(n);
    let total = 0;
    for depth in [4, 8, 12] {
        for i in 0..(1 << (n - depth)) { total += grow(depth).count(); }
    }
    total + kept.count()
}
