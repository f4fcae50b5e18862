mod other {
    pub struct Point {
        pub x: f32,
    }
}

#[derive(phiscript::Host)]
#[phi(remote = other::Point)]
struct PointDef {
    pub x: f64,
    pub y: f32,
}

fn main() {}
