#[derive(phiscript::Host)]
struct Logger;

#[phiscript::methods]
impl Logger {
    pub fn attach(&mut self, _file: std::fs::File) {}
}

fn main() {}
