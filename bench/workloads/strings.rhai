// Rhai has no join, and appends in place.
fn run(n) {
    let total = 0;
    for page in 0..n {
        let text = "";
        for row in 0..100 {
            let line = `item ${row} of page ${page}`;
            if row % 2 == 0 { line += " (even)"; }
            if row > 0 { text += "\n"; }
            text += line;
        }
        total += text.len();
    }
    total
}
