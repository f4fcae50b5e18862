use phiscript::Host;

#[derive(Host)]
struct Borrowing<'a, 'b>(pub &'a str, pub &'b str);

#[derive(Host)]
#[phi(remote = std::cmp::Ordering)]
enum Remote {
    Less,
}

#[derive(Host)]
struct Both {
    #[phi(serde, as_string)]
    pub id: u64,
}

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
