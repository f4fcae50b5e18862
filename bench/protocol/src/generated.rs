//! Phi sources whose length is the input. In those that are run, `run(n)` gives `2 * n`.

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

/// About `lines` lines of mixins, decorators, closures and loops. The last line has the one mistake.
pub(crate) fn application(lines: i64) -> String {
    let part = |i: i64| {
        format!(
            r#"let Kind{i} = Base with {{ tag{i}? = "t", fn hit() = super.hit() + {i} }}
fn make{i}(name) {{
  let service = Kind{i}(name, port: {i})
  {{ @: service, get label = "\(self.url) \(service.tag{i})" }}
}}
let all{i} = ["a", "b"].map(make{i})
for service in all{i} {{
  if service.label.len() > 3 {{ sum += service.hit() }}
}}
sum += total(all{i}, service => service.port)
"#
        )
    };
    let parts: String = (0..lines / 10).map(part).collect();
    format!(
        r#"let Base = {{ name?, port? = 80, var hits = 0, url = "\(name):\(port)", fn hit() {{ hits += 1; hits }} }}
fn total(items, measure) {{ var sum = 0; for item in items {{ sum += measure(item) }}; sum }}
var sum = 0
{parts}all0[0].lable
"#
    )
}
