fn run(n) {
    let words = [];
    for i in 0..10007 { words.push(`word${i}`); }
    let counts = #{};
    for i in 0..n {
        let word = words[i * i % 10007];
        counts[word] = (counts[word] ?? 0) + 1;
    }
    let total = 0;
    for word in counts.keys() { total += word.len() * counts[word]; }
    total
}
