// Rhai has no references, so `this` is the whole system, a task is its index, and a queue is an array.
// Tasks: 0 idle, 1 worker, 2 and 3 handlers, 4 and 5 devices. Each function returns the next to run.
fn next_seed(seed) { if (seed & 1) == 0 { seed >> 1 } else { (seed >> 1) ^ 0xD008 } }

fn wait(id) {
    this.tasks[id].waiting = true;
    id
}

fn hold(id) {
    this.holds += 1;
    this.tasks[id].held = true;
    id - 1
}

fn release(id, other) {
    this.tasks[other].held = false;
    if other > id { other } else { id }
}

fn send(id, packet) {
    let target = packet.address;
    this.sent += 1;
    packet.address = id;
    let was_empty = this.tasks[target].queue.is_empty();
    this.tasks[target].queue.push(take(packet));
    if was_empty && target > id { target } else { id }
}

fn idle(id) {
    this.tasks[id].rounds -= 1;
    if this.tasks[id].rounds == 0 { return this.hold(id); }
    let seed = this.tasks[id].seed;
    this.tasks[id].seed = next_seed(seed);
    this.release(id, if seed % 2 == 0 { 4 } else { 5 })
}

fn worker(id, packet) {
    if packet == () { return this.wait(id); }
    let handler = if this.tasks[id].handler == 2 { 3 } else { 2 };
    this.tasks[id].handler = handler;
    packet.address = handler;
    packet.datum = 0;
    for i in 0..4 {
        let letter = this.tasks[id].letter % 26 + 1;
        this.tasks[id].letter = letter;
        packet.data[i] = letter;
    }
    this.send(id, take(packet))
}

fn handler(id, packet) {
    if packet != () {
        if packet.is_work {
            this.tasks[id].jobs.push(take(packet));
        } else {
            this.tasks[id].buffers.push(take(packet));
        }
    }
    if this.tasks[id].jobs.is_empty() { return this.wait(id); }
    let datum = this.tasks[id].jobs[0].datum;
    if datum == 4 { return this.send(id, this.tasks[id].jobs.shift()); }
    let buffer = this.tasks[id].buffers.shift();
    if buffer == () { return this.wait(id); }
    buffer.datum = this.tasks[id].jobs[0].data[datum];
    this.tasks[id].jobs[0].datum += 1;
    this.send(id, take(buffer))
}

fn device(id, packet) {
    if packet != () {
        this.tasks[id].pending = take(packet);
        return this.hold(id);
    }
    let done = this.tasks[id].pending.take();
    if done == () { this.wait(id) } else { this.send(id, take(done)) }
}

fn resume(id) {
    let packet = ();
    if this.tasks[id].waiting {
        packet = this.tasks[id].queue.shift();
        this.tasks[id].waiting = false;
    }
    switch id {
        0 => this.idle(id),
        1 => this.worker(id, take(packet)),
        2 | 3 => this.handler(id, take(packet)),
        _ => this.device(id, take(packet)),
    }
}

fn task(count, address, is_work) {
    let queue = [];
    queue.pad(count, #{ address: address, is_work: is_work, datum: 0, data: [0, 0, 0, 0] });
    #{ queue: queue, waiting: true, held: false }
}

fn simulate() {
    let system = #{ sent: 0, holds: 0 };
    system.tasks = [
        task(0, 0, false) + #{ waiting: false, seed: 1, rounds: 10000 },
        task(2, 1, true) + #{ handler: 2, letter: 0 },
        task(3, 4, false) + #{ jobs: [], buffers: [] },
        task(3, 5, false) + #{ jobs: [], buffers: [] },
        task(0, 0, false) + #{ pending: () },
        task(0, 0, false) + #{ pending: () },
    ];
    let id = 5;
    while id >= 0 {
        let blocked = system.tasks[id].held || (system.tasks[id].waiting && system.tasks[id].queue.is_empty());
        id = if blocked { id - 1 } else { system.resume(id) };
    }
    system.sent * 100000 + system.holds
}

fn run(n) {
    let total = 0;
    for round in 0..n { total += simulate(); }
    total
}
