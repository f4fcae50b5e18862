#[derive(phiscript::Host)]
struct Logger {
    pub level: u8,
    pub file: std::fs::File,
}

fn main() {}
