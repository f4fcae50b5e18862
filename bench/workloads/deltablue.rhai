// Rhai has no references, so `this` is the planner, which holds the variables (`v`) and the constraints (`c`).
// They name each other by index, or by -1. Strengths: 0 required, 2 preferred, 3 strong default, 4 normal, 6 weakest.
fn planner() { #{ v: [], c: [], marks: 0 } }

fn variable(value) {
    this.v.push(#{ value: value, constraints: [], source: -1, mark: 0, walk: 6, stay: true });
    this.v.len() - 1
}

fn choose(c, mark) {
    let target = this.c[c].variables[0];
    if this.c[c].binary {
        let first = target;
        let second = this.c[c].variables[1];
        let forward = this.v[first].mark == mark
            || (this.v[second].mark != mark && this.v[first].walk <= this.v[second].walk);
        target = if forward { second } else { first };
        this.c[c].input = if forward { first } else { second };
    }
    let free = this.v[target].mark != mark && this.c[c].strength < this.v[target].walk;
    this.c[c].output = if free { target } else { -1 };
}

fn mark_inputs(c, mark) {
    if this.c[c].binary { this.v[this.c[c].input].mark = mark; }
    if this.c[c].kind == "scale" {
        this.v[this.c[c].variables[2]].mark = mark;
        this.v[this.c[c].variables[3]].mark = mark;
    }
}

fn inputs_known(c, mark) {
    let input = this.c[c].input;
    input < 0 || this.v[input].mark == mark || this.v[input].stay || this.v[input].source < 0
}

fn execute(c) {
    switch this.c[c].kind {
        "equal" => { this.v[this.c[c].output].value = this.v[this.c[c].input].value; }
        "scale" => {
            let ends = this.c[c].variables;
            let scale = this.v[ends[2]].value;
            let offset = this.v[ends[3]].value;
            if this.c[c].output == ends[1] {
                this.v[ends[1]].value = this.v[ends[0]].value * scale + offset;
            } else {
                this.v[ends[0]].value = (this.v[ends[1]].value - offset) / scale;
            }
        }
    }
}

fn recalculate(c) {
    let output = this.c[c].output;
    if !this.c[c].binary {
        this.v[output].walk = this.c[c].strength;
        this.v[output].stay = this.c[c].kind != "edit";
        return;
    }
    let input = this.c[c].input;
    this.v[output].walk = max(this.c[c].strength, this.v[input].walk);
    let stay = this.v[input].stay;
    if stay && this.c[c].kind == "scale" {
        stay = this.v[this.c[c].variables[2]].stay && this.v[this.c[c].variables[3]].stay;
    }
    this.v[output].stay = stay;
    if stay { this.execute(c); }
}

fn consumers(v) {
    let found = [];
    for c in this.v[v].constraints {
        if c != this.v[v].source && this.c[c].output >= 0 { found.push(c); }
    }
    found
}

fn propagate(start, mark) {
    let todo = [start];
    while !todo.is_empty() {
        let c = todo.pop();
        let output = this.c[c].output;
        if this.v[output].mark == mark { throw "a cycle of constraints"; }
        this.recalculate(c);
        todo += this.consumers(output);
    }
}

fn satisfy(c, mark) {
    this.choose(c, mark);
    let output = this.c[c].output;
    if output < 0 {
        if this.c[c].strength == 0 { throw "a required constraint cannot hold"; }
        return -1;
    }
    this.mark_inputs(c, mark);
    let displaced = this.v[output].source;
    if displaced >= 0 { this.c[displaced].output = -1; }
    this.v[output].source = c;
    this.propagate(c, mark);
    this.v[output].mark = mark;
    displaced
}

fn free(start) {
    this.v[start].source = -1;
    this.v[start].walk = 6;
    this.v[start].stay = true;
    let unsatisfied = [];
    let todo = [start];
    while !todo.is_empty() {
        let v = todo.pop();
        for c in this.v[v].constraints {
            if this.c[c].output < 0 {
                unsatisfied.push(c);
            } else if c != this.v[v].source {
                this.recalculate(c);
                todo.push(this.c[c].output);
            }
        }
    }
    unsatisfied
}

fn new_mark() {
    this.marks += 1;
    this.marks
}

fn enforce(c) {
    let mark = this.new_mark();
    while c >= 0 { c = this.satisfy(c, mark); }
}

fn attach(kind, strength, variables) {
    let c = this.c.len();
    for v in variables { this.v[v].constraints.push(c); }
    let binary = variables.len() > 1;
    this.c.push(#{ kind: kind, strength: strength, variables: variables, binary: binary, input: -1, output: -1 });
    this.enforce(c);
    c
}

fn detach(edit) {
    let v = this.c[edit].variables[0];
    this.c[edit].output = -1;
    this.v[v].constraints.pop();
    let unsatisfied = this.free(v);
    for strength in 0..=6 {
        for c in unsatisfied {
            if this.c[c].strength == strength && this.c[c].output < 0 { this.enforce(c); }
        }
    }
}

fn plan(edit) {
    let mark = this.new_mark();
    let steps = [];
    let todo = [edit];
    while !todo.is_empty() {
        let c = todo.pop();
        let output = this.c[c].output;
        if this.v[output].mark != mark && this.inputs_known(c, mark) {
            steps.push(c);
            this.v[output].mark = mark;
            todo += this.consumers(output);
        }
    }
    steps
}

fn change(v, value) {
    let edit = this.attach("edit", 2, [v]);
    let steps = this.plan(edit);
    for round in 0..10 {
        this.v[v].value = value;
        for step in steps { this.execute(step); }
    }
    this.detach(edit);
}

fn chain(length) {
    let planner = planner();
    for i in 0..=length { planner.variable(0); }
    for i in 0..length { planner.attach("equal", 0, [i, i + 1]); }
    planner.attach("stay", 3, [length]);
    let edit = planner.attach("edit", 2, [0]);
    let steps = planner.plan(edit);
    let total = 0;
    for value in 0..100 {
        planner.v[0].value = value;
        for step in steps { planner.execute(step); }
        total += planner.v[length].value;
    }
    total
}

fn projection(length) {
    let planner = planner();
    let scale = planner.variable(10);
    let offset = planner.variable(1000);
    let inputs = [];
    let outputs = [];
    for i in 0..length {
        inputs.push(planner.variable(i));
        outputs.push(planner.variable(i));
        planner.attach("stay", 4, [inputs[i]]);
        planner.attach("scale", 0, [inputs[i], outputs[i], scale, offset]);
    }
    planner.change(inputs[0], 17);
    let total = planner.v[outputs[0]].value;
    planner.change(outputs[0], 1050);
    total += planner.v[inputs[0]].value;
    planner.change(scale, 5);
    for i in 1..length { total += planner.v[outputs[i]].value; }
    planner.change(offset, 2000);
    for i in 1..length { total += planner.v[outputs[i]].value; }
    total
}

fn run(n) {
    let total = 0;
    for round in 0..n { total += chain(100) + projection(100); }
    total
}
