fn elsewhere(cx: &mut phiscript::Context) {
    std::thread::scope(|scope| drop(scope.spawn(|| cx.value(1))));
}

fn main() {
    phiscript::Engine::new().function("elsewhere", elsewhere);
}
