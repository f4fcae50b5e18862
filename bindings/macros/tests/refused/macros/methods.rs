#![allow(unused)]

use phiscript::{Host, methods};

#[derive(Host)]
struct Async;

#[methods]
impl Async {
    pub async fn load(&mut self) {}
}

#[derive(Host)]
struct Generic;

#[methods]
impl Generic {
    pub fn say(&self, then: impl Fn()) {}
}

#[derive(Host)]
struct Leaky;

#[methods]
impl Leaky {
    pub fn all(&mut self) -> Vec<&mut Self> { vec![self] }
}

#[derive(Host)]
struct Getter;

#[methods]
impl Getter {
    #[phi(get)]
    pub fn size(&self, unit: u8) {}
}

#[derive(Host)]
struct Private;

#[methods]
impl Private {
    #[phi(get)]
    fn size(&self) {}
}

fn main() {}
