//! A place remembers its field's offset, so only unsafe code can say what is a field.
#[derive(phiscript::Host)]
struct Whole(Option<i64>);

struct Inside;

impl phiscript::__private::Field for Inside {
    type Whole = Whole;
    type Type = i64;
    const GUARD: phiscript::__private::Guard = phiscript::__private::Guard::None;
    const OFFSET: usize = 0;

    fn get(whole: &Whole) -> &i64 {
        whole.0.as_ref().unwrap()
    }

    fn get_mut(whole: &mut Whole) -> &mut i64 {
        whole.0.as_mut().unwrap()
    }
}

fn main() {}
