use std::fs::File;
use std::rc::Rc;

#[derive(phiscript::Host)]
struct Logger;

#[phiscript::methods]
impl Logger {
    pub fn attach(&mut self, _level: u8, _file: File) {}

    pub fn file(&self) -> Option<File> {
        None
    }

    pub fn level(&mut self) -> &mut u8 {
        unimplemented!()
    }
}

fn main() {
    let mut engine = phiscript::Engine::new();
    engine.function("flush", |_level: u8, _file: &File| ());
    engine.function("log", |_: &mut phiscript::Context, _logger: Rc<Logger>| ());
    engine.function("numbers", || 0..3);
}
