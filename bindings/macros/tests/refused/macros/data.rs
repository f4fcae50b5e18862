use phiscript::{FromPhi, IntoPhi};

#[derive(FromPhi)]
struct Borrows<'a> {
    name: &'a str,
}

#[derive(IntoPhi)]
union Either {
    int: i64,
}

#[derive(FromPhi)]
struct Unknown {
    #[phi(readonly)]
    n: i64,
}

#[derive(FromPhi)]
struct TwoWays {
    #[phi(serde, as_string)]
    n: i64,
}

#[derive(FromPhi)]
#[phi(from = "i64", try_from = "i64")]
struct TwoSources(i64);

#[derive(IntoPhi)]
#[phi(into)]
struct NoTarget(i64);

#[derive(FromPhi)]
struct Unnamed(#[phi(default)] i64, i64);

#[derive(IntoPhi)]
enum SameName {
    Quit,
    #[phi(rename = "Quit")]
    Exit,
}

fn main() {}
