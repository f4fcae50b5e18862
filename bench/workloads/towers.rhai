// Rhai has no references to link, so a pile is an array of sizes.
fn place(disk, pile) {
    if !this.piles[pile].is_empty() && this.piles[pile][-1] <= disk { throw "a disk on a smaller one"; }
    this.piles[pile].push(disk);
}

fn lift(pile) { this.piles[pile].pop() }

fn shift(disks, from, to) {
    if disks == 1 {
        let disk = this.lift(from);
        this.place(disk, to);
        this.moves += 1;
    } else {
        let spare = 3 - from - to;
        this.shift(disks - 1, from, spare);
        this.shift(1, from, to);
        this.shift(disks - 1, spare, to);
    }
}

fn run(n) {
    let towers = #{ piles: [[], [], []], moves: 0 };
    for i in 0..n { towers.place(n - i, 0); }
    towers.shift(n, 0, 1);
    towers.moves
}
