//! A conversion that has reserved a value in the engine cannot be kept for later.

use phiscript::__private::{Describer, FromData, Pending, Reader};
use std::cell::RefCell;
use std::marker::PhantomData;

thread_local!(static KEPT: RefCell<Vec<Pending<'static, i64>>> = RefCell::default());

struct Keeper;

impl FromData for Keeper {
    fn read<'r>(reader: &mut Reader<'_, 'r>) -> Result<Pending<'r, Self>, phiscript::Error> {
        let pending = reader.whole(PhantomData)?;
        KEPT.set(vec![pending]);
        Ok(Pending::new(|_| Keeper))
    }

    fn accepts(_: &mut Describer<'_>) -> String {
        "Int".into()
    }
}

fn main() {}
