use phiscript::{Host, State, methods};

#[derive(Host)]
struct Grid {
    cells: Vec<Grid>,
}

#[methods]
impl Grid {
    #[phi(lookup)]
    pub fn near(&mut self, x: f64) -> Option<&mut Grid> {
        self.cells.get_mut(x as usize)
    }
}

#[methods]
impl Grid {
    #[phi(lookup)]
    pub fn chosen(&mut self, index: State<usize>) -> Option<&mut Grid> {
        self.cells.get_mut(*index)
    }
}

fn main() {}
