use phiscript::{Engine, Host, methods};

#[derive(Host)]
struct Frame<'a> {
    pub title: &'a str,
    pub buffer: String,
}

fn takes_it_as_static(engine: &mut Engine) {
    engine.function("keep", |_frame: &Frame<'static>| ());
}

fn stores_an_argument(engine: &mut Engine) {
    fn store<'a>(frame: &mut Frame<'a>, title: &'a str) {
        frame.title = title;
    }
    engine.function("store", store);
}

fn swaps_two(engine: &mut Engine) {
    fn swap<'a>(a: &mut Frame<'a>, b: &mut Frame<'a>) {
        std::mem::swap(a, b);
    }
    engine.function("swap", swap);
}

fn points_it_into_itself(engine: &mut Engine) {
    fn tie<'a>(frame: &'a mut Frame<'a>) {
        frame.title = &frame.buffer;
    }
    engine.function("tie", tie);
}

#[methods]
impl<'a> Frame<'a> {
    pub fn retitle(&mut self, title: &'a str) {
        self.title = title;
    }
}

#[methods]
impl Frame<'static> {
    pub fn leak(&self) -> &'static str {
        self.title
    }
}

fn main() {}
