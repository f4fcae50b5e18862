fn run(n) {
    let rules = [
        #{ a: 1, apply: |x| x + this.a },
        #{ b: 2, apply: |x| x + this.b },
        #{ c: 3, apply: |x| x + this.c },
        #{ d: 4, apply: |x| x + this.d },
        #{ e: 5, apply: |x| x - this.e },
        #{ f: 6, apply: |x| x - this.f },
        #{ g: 7, apply: |x| x - this.g },
        #{ h: 8, apply: |x| x - this.h },
        #{ i: 9, apply: |x| x * this.i },
        #{ j: 10, apply: |x| x * this.j },
        #{ k: 11, apply: |x| x * this.k },
        #{ l: 12, apply: |x| x * this.l },
    ];
    let total = 0;
    for round in 0..n {
        // By index, because a loop over the array would copy each map.
        for i in 0..rules.len() { total += rules[i].apply(round); }
    }
    total
}
