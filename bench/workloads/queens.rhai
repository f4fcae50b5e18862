fn filled(length) {
    let list = [];
    list.pad(length, true);
    list
}

fn is_free(row, column) {
    this.rows[row] && this.rising[row + column] && this.falling[row - column + 7]
}

fn mark(row, column, free) {
    this.rows[row] = free;
    this.rising[row + column] = free;
    this.falling[row - column + 7] = free;
}

fn solve(column) {
    if column == 8 { return 1; }
    let found = 0;
    for row in 0..8 {
        if this.is_free(row, column) {
            this.mark(row, column, false);
            found += this.solve(column + 1);
            this.mark(row, column, true);
        }
    }
    found
}

fn run(n) {
    let total = 0;
    for round in 0..n {
        let board = #{ rows: filled(8), rising: filled(15), falling: filled(15) };
        total += board.solve(0);
    }
    total
}
