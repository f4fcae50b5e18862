fn quicksort(low, high) {
    if low >= high { return; }
    let pivot = this[high];
    let split = low;
    for i in low..high {
        if this[i].before(pivot) {
            let job = this[i];
            this[i] = this[split];
            this[split] = job;
            split += 1;
        }
    }
    this[high] = this[split];
    this[split] = pivot;
    this.quicksort(low, split - 1);
    this.quicksort(split + 1, high);
}

fn run(n) {
    let jobs = [];
    for id in 0..n { jobs.push(new_job(id)); }
    jobs.quicksort(0, n - 1);
    let digest = 0;
    for job in jobs { digest = (digest * 31 + job.id) % 1000000007; }
    digest
}
