//! Types that tell their size.

use std::sync::Arc;

use phiscript::{Engine, ErrorKind, Host, Limits, methods};

const MIB: usize = 1 << 20;

/// It only claims its bytes, so that the tests need none.
#[derive(Host, Clone)]
#[phi(size = Self::bytes)]
struct Image {
    bytes: usize,
    _open: Arc<()>,
}

#[methods]
impl Image {
    fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn resize(&mut self, mebibytes: usize) {
        self.bytes = mebibytes.saturating_mul(MIB);
    }
}

#[derive(Host, Default)]
struct Album {
    pub images: Vec<Image>,
}

fn engine(cap: usize) -> (Engine, Arc<()>) {
    let (mut engine, open) = (Engine::new(), Arc::new(()));
    let token = open.clone();
    engine.set_limits(Limits::default().memory(cap));
    engine.function("image", move |mebibytes: usize| Image {
        bytes: mebibytes.saturating_mul(MIB),
        _open: token.clone(),
    });
    engine.function("album", Album::default);
    (engine, open)
}

#[test]
fn the_size_counts_against_the_cap() {
    let (mut engine, _) = engine(16 * MIB);
    for source in [
        "[image(1) for _ in 0..20]",
        "let one = image(1); [copy(one) for _ in 0..20]",
        "let all = album(); for _ in 0..20 { all.images.push(image(1)) }",
        "let all = [image(0) for _ in 0..20]; for one in all { one.resize(1) }",
        "let all = album(); for n in 0..20 { all.images.push(image(0)); all.images[n].resize(1) }",
        "image(4000000000)",
        "image(0).resize(4000000000)",
    ] {
        assert_eq!(engine.eval::<()>(source).expect_err(source).kind(), ErrorKind::Memory, "{source}");
    }
    engine.eval::<()>("let all = []; for _ in 0..50 { let one = image(4); one.resize(8); one.resize(0); all.push(one) }").unwrap();
}

#[test]
fn the_size_brings_a_collection_nearer() {
    let (mut engine, open) = engine(1000 * MIB);
    let plugin = engine.load_source("a.phi", "pub fn f() { image(1); null }").unwrap();
    let peak = (0..200)
        .map(|_| engine.call::<()>(&plugin, "f", ()).map(|()| Arc::strong_count(&open)).unwrap())
        .max();
    assert!(peak < Some(12), "{peak:?}");
}
