//! Another crate's structs, from copies of their declarations.

use phiscript::{Engine, ErrorKind, External, Host, Limits, methods};

use crate::support::{failure, on_engines, shown};

mod geometry {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Vec2 {
        pub x: f32,
        pub y: f32,
    }

    impl std::ops::Add for Vec2 {
        type Output = Vec2;

        fn add(self, other: Vec2) -> Vec2 {
            Vec2 { x: self.x + other.x, y: self.y + other.y }
        }
    }

    impl std::ops::Mul for Vec2 {
        type Output = f32;

        fn mul(self, other: Vec2) -> f32 {
            self.x * other.x + self.y * other.y
        }
    }

    /// Its fields are reached through `Deref`, as those of a SIMD type are.
    #[derive(Default)]
    pub struct Packed(Vec2);

    impl std::ops::Deref for Packed {
        type Target = Vec2;

        fn deref(&self) -> &Vec2 {
            &self.0
        }
    }

    impl std::ops::DerefMut for Packed {
        fn deref_mut(&mut self) -> &mut Vec2 {
            &mut self.0
        }
    }

    #[derive(Default)]
    #[non_exhaustive]
    pub struct Path {
        pub start: Vec2,
        pub points: Vec<Vec2>,
        pub labels: Vec<String>,
    }
}

use geometry::Vec2;

#[derive(Host)]
#[phi(remote = geometry::Vec2, constructor, eq, add, mul)]
struct Vec2Def {
    pub x: f32,
    pub y: f32,
}

#[methods]
impl Vec2Def {
    #[phi(external)]
    pub const ZERO: Vec2 = Vec2 { x: 0.0, y: 0.0 };

    #[phi(method)]
    pub fn flip(#[phi(external)] this: &mut Vec2) {
        std::mem::swap(&mut this.x, &mut this.y);
    }
}

#[derive(Host)]
#[phi(remote = "geometry::Packed")]
struct PackedDef {
    pub x: f32,
}

#[derive(Host)]
#[phi(remote = geometry::Path)]
struct PathDef {
    #[phi(with = Vec2Def)]
    pub start: Vec2,
    #[phi(with = Vec2Def)]
    pub points: Vec<Vec2>,
    pub labels: Vec<String>,
}

#[derive(Host, Default)]
struct Body {
    #[phi(with = Vec2Def)]
    pub pos: Vec2,
    #[phi(with = PackedDef)]
    pub packed: geometry::Packed,
    #[phi(with = PathDef)]
    pub path: geometry::Path,
}

#[methods]
impl Body {
    #[phi(with = Vec2Def)]
    pub fn moved(&self, #[phi(with = Vec2Def)] by: Option<Vec2>) -> Vec<Vec2> {
        vec![self.pos + by.unwrap_or_default()]
    }
}

#[test]
fn a_write_reaches_the_other_crates_struct() {
    on_engines(|engine| {
        let (mut body, source) = (
            Body::default(),
            "body.pos.x += 1.0; body.packed.x = 2; body.path.points.push({ x: 3, y: 4 }); body.path.points.push(body.pos)
             for point in body.path.points { point.flip() }
             let start = body.path.start; start.y = 5
             [body.pos, body.moved({ x: 1, y: 1 })[0].x]",
        );
        let result = engine.lend_as("body", &mut body, |engine| {
            engine.eval::<String>(&format!("str((() => {{ {source} }})())"))
        })?;
        assert_eq!(result, "[Vec2 { x: 1.0, y: 0.0 }, 2.0]");
        assert_eq!((body.pos.x, body.packed.x, body.path.start.y), (1.0, 2.0, 5.0));
        assert_eq!(body.path.points, [Vec2 { x: 4.0, y: 3.0 }, Vec2 { x: 0.0, y: 1.0 }]);
        Ok(())
    });
}

#[test]
fn it_can_be_registered_made_and_computed_with() {
    on_engines(|engine| {
        engine.register::<Vec2Def>();
        engine.function("length", |v: External<Vec2>| v.x.hypot(v.y));
        let source = "let v = Vec2(x: 1, y: 2); [v + v == Vec2(2, 4), v * v, length(v with { x: 0 }), v is Vec2, Vec2.ZERO.x]";
        assert_eq!(shown(engine, source), "[true, 5.0, 2.0, true, 0.0]");
        assert!(failure(engine, "Vec2.ZERO.x = 1").contains("would not reach the original"));
        Ok(())
    });
}

#[test]
fn what_scripts_put_in_it_counts_against_the_cap() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.set("body", Body::default()).unwrap();
    let source = r#"let text = "x".repeat(1000); for _ in 0..5000 { body.path.labels.push(text) }"#;
    assert_eq!(engine.eval::<()>(source).unwrap_err().kind(), ErrorKind::Memory);
}
