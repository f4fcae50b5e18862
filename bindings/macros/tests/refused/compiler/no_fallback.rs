#[phiscript::interface]
trait Plugin: Send + Sync {
    fn priority(&self) -> i64;
}

fn main() {}
