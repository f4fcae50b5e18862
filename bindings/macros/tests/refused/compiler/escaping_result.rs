use phiscript::{Handle, Host, methods};

#[derive(Host)]
struct Node {
    children: Vec<Node>,
}

#[methods]
impl Node {
    pub fn of_another<'a>(&mut self, other: &'a mut Node) -> &'a mut Node {
        other
    }
}

#[methods]
impl Node {
    pub fn forever(&'static mut self) {}
}

fn keeps_a_borrow(engine: &mut phiscript::Engine, node: Handle<Node>) {
    let _ = node.borrow(engine, |node| &node.children);
}

fn main() {}
