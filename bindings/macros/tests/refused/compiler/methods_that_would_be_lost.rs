#[derive(phiscript::Host)]
struct Player {
    pub hp: i64,
}

#[phiscript::methods]
impl Player {
    pub fn hp(&self) -> i64 {
        self.hp
    }
}

#[derive(phiscript::Host)]
struct Enemy;

#[phiscript::methods]
impl Enemy {
    pub fn flee(&self) {}
}

#[phiscript::methods]
impl Enemy {
    #[phi(rename = "flee")]
    pub fn run(&self) {}
}

fn main() {}
