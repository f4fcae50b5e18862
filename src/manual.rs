//! Makes the `rust` blocks of the manual into doctests. `tests/api/manual.rs` sees that no page is left out.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[doc = include_str!(concat!("../", $path))]
            mod $name {}
        )*
    };
}

pages! {
    readme: "README.md",
    embedding: "docs/embedding.md",
    state: "docs/state.md",
    natives: "docs/natives.md",
    types: "docs/types.md",
    conversions: "docs/conversions.md",
    serde: "docs/serde.md",
    plugins: "docs/plugins.md",
    interfaces: "docs/interfaces.md",
    threads: "docs/threads.md",
    control: "docs/control.md",
    tour: "docs/tour.md",
    sandbox: "docs/sandbox.md",
}

#[cfg(feature = "rhai")]
pages! {
    rhai: "docs/rhai.md",
}

#[cfg(feature = "check")]
pages! {
    checker: "docs/checker.md",
}
