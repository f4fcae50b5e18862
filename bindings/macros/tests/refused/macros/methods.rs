#![allow(unused)]

use phiscript::{Host, methods};

#[derive(Host)]
struct Async;

#[methods]
impl Async {
    pub async fn load(&self) {}
}

#[derive(Host)]
struct Generic;

#[methods]
impl Generic {
    pub fn say(&self, text: impl ToString) {}
}

#[derive(Host)]
struct Leaky;

#[methods]
impl Leaky {
    pub fn inner(&mut self) -> &mut Self { self }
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
