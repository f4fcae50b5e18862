#[phiscript::interface]
trait Generic<T> {}

#[phiscript::interface]
trait Associated {
    type Item;
}

#[phiscript::interface]
trait Consuming {
    fn finish(self: Box<Self>) -> Result<(), String>;
}

#[phiscript::interface]
trait Hidden {
    #[phi(skip)]
    fn as_any(&self) -> &dyn std::any::Any;
}

#[phiscript::interface]
trait Lending {
    fn items(&self) -> Result<&[i64], String>;
}

#[phiscript::interface]
trait Unshared {
    async fn ready(&self) -> Result<(), String> {
        Ok(())
    }
}

fn main() {}
