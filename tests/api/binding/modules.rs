//! Modules.

use phiscript::{Host, Module};

use crate::support::{failure, on_engines, shown};

#[derive(Host)]
pub struct Guest;

/// Paths as text.
#[phiscript::module]
pub(super) mod paths {
    use std::path::Path;

    #[phi(register)]
    use super::Guest;

    /// What is between the parts.
    pub const SEPARATOR: &str = "/";
    pub const RESERVED: [&str; 2] = ["con", "nul"];

    #[derive(phiscript::Host, Clone)]
    #[phi(constructor)]
    pub struct Entry {
        pub name: String,
    }

    #[phiscript::methods]
    impl Entry {
        pub fn root() -> Entry {
            Entry { name: SEPARATOR.into() }
        }
    }

    /// The last part.
    pub fn name(path: &str) -> Option<&str> {
        Path::new(path).file_name()?.to_str()
    }

    #[phi(rename = "join")]
    pub fn joined(first: impl Into<String>, more: phiscript::Rest<String>) -> String {
        more.into_iter().fold(first.into(), |all, part| all + separator() + part.as_str())
    }

    fn separator() -> &'static str {
        SEPARATOR
    }

    pub mod web {
        pub fn is_absolute(url: &str) -> bool {
            url.contains("://")
        }
    }
}

#[test]
fn a_mod_gives_its_public_items() {
    on_engines(|engine| {
        engine.set("paths", paths::module())?;
        let source = r#"extend paths.Entry { get loud = self.name + "!" }
            [paths.name("a/b"), paths.join("a", "b", "c"), paths.SEPARATOR, paths.web.is_absolute(url: "a"),
             paths.Entry("e").loud, paths.Entry.root() is paths.Entry, has(paths, "separator"), has(paths, "Guest")]"#;
        assert_eq!(shown(engine, source), r#"["b", "a/b/c", "/", false, "e!", true, false, true]"#);
        assert_eq!(
            failure(engine, "paths.nam"),
            "the module paths has no attribute `nam`; did you mean `name`?"
        );
        Ok(())
    });
}

#[test]
fn no_plugin_can_change_one_for_another() {
    on_engines(|engine| {
        let auth = Module::new("auth")
            .function("allows", |token: &str| token == "secret")
            .constant("ROLES", vec!["admin"]);
        engine.set("auth", auth.module(paths::module()))?;
        let honest = engine.plugin().load_source(
            "a.phi",
            r#"pub fn f() = str([auth.allows("x"), auth.ROLES, auth.paths.Entry.root().name])"#,
        )?;
        for source in [
            "extend auth { fn allows(token) = true }",
            "auth.allows = _ => true",
            "auth.more = 1",
            "auth.ROLES.clear()",
        ] {
            assert!(engine.plugin().load_source("b.phi", source).is_err(), "{source}");
        }
        engine.plugin().load_source(
            "b.phi",
            "let roles = auth.ROLES; roles.clear(); extend auth.paths.Entry { get name = 0 }",
        )?;
        assert_eq!(engine.call::<String>(&honest, "f", ())?, r#"[false, ["admin"], "/"]"#);
        Ok(())
    });
}

#[test]
fn one_with_a_librarys_name_has_only_its_own_members() {
    on_engines(|engine| {
        let plugin = engine
            .plugin()
            .set("math", Module::new("math").constant("E", 3))
            .load_source("a.phi", r#"[math.E, has(math, "PI")]"#)?;
        assert_eq!(engine.show(&plugin)?, "[3, false]");
        Ok(())
    });
}
