//! Phi sources whose length is the input. In each, `run(n)` gives `2 * n`.

/// A file of `count` functions, each naming the one before.
pub(crate) fn functions(count: i64) -> String {
    let function = |i: i64| {
        let previous = i - 1;
        format!(
            "fn step{i}(x) {{\n  let record = {{ id: {i}, label = \"step \\(id)\" }}\n  \
             if x < 0 {{ step{previous}(-x) }} else {{ x + record.id }}\n}}\n"
        )
    };
    let functions: String = (1..=count).map(function).collect();
    format!("fn step0(x) = x\n{functions}pub fn run(n) = step{count}(n)\n")
}

/// One expression of `count` overrides, each adding a key and replacing another.
pub(crate) fn overrides(count: i64) -> String {
    let layers: String = (1..=count).map(|i| format!("  with {{ k{i} = {i}, last = {i} }}\n")).collect();
    format!("let chain = {{}}\n{layers}pub fn run(n) = keys(chain).len() - 1 + chain.last\n")
}
