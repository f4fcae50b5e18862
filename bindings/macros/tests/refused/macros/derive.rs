use phiscript::Host;

#[derive(Host)]
struct Borrowing<'a>(pub &'a str);

#[derive(Host)]
struct Generic<T>(pub T);

#[derive(Host)]
struct Misspelt {
    #[phi(read_only)]
    pub id: u64,
}

#[derive(Host)]
struct Private {
    #[phi(readonly)]
    id: u64,
}

#[derive(Host)]
struct Twice {
    pub name: String,
    #[phi(rename = "name")]
    pub title: String,
}

#[derive(Host)]
enum Tagged {
    One { variant: u8 },
}

fn main() {}
