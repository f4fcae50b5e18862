fn random_text() {
    let text = "";
    for i in 0..8 + random_below(16) { text += this[random_below(16)]; }
    text
}

fn split_at_middle(low, high) {
    let middle = (low + high) / 2;
    let pivot = this[middle];
    this[middle] = this[high];
    let edge = low;
    for i in low..high {
        let label = this[i];
        if label < pivot {
            this[i] = this[edge];
            this[edge] = label;
            edge += 1;
        }
    }
    this[high] = this[edge];
    this[edge] = pivot;
    edge
}

fn quicksort(low, high) {
    while low < high {
        let edge = this.split_at_middle(low, high);
        this.quicksort(low, edge - 1);
        low = edge + 1;
    }
}

fn run(n) {
    let digits = "0123456789abcdef".to_chars();
    let labels = [];
    for i in 0..n { labels.push(new_label(digits.random_text())); }
    labels.quicksort(0, n - 1);
    let digest = 0;
    for label in labels { digest = (digest * 31 + label.checksum()) % 1000000007; }
    digest
}
