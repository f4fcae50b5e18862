//! The least program that embeds Lua 5.4: one native function, one script.

fn main() -> mlua::Result<()> {
    let lua = mlua::Lua::new();
    lua.globals().set("plus", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    println!("{}", lua.load("plus(1, 2)").eval::<i64>()?);
    Ok(())
}
