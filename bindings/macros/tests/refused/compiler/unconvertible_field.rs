struct Opaque;

#[derive(phiscript::Host)]
struct Serialized {
    #[phi(serde)]
    pub field: Opaque,
}

#[derive(phiscript::Host)]
struct Spelt {
    #[phi(as_string)]
    pub field: Option<Opaque>,
}

fn main() {}
