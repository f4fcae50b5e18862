//! The less usual built-in conversions, each as a parameter, a result and a field.

use std::borrow::Cow;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use phiscript::Host;

use super::{expect, refuse};
use crate::support::on_engines;

/// A value of the type that is made from `$source` is `$text`, by way of a call and by way of a field.
macro_rules! converts {
    ($type:ty, $source:literal, $text:literal $(, $bad:literal => $message:literal)*) => {{
        #[derive(Host)]
        struct Holder {
            pub field: $type,
        }

        on_engines(|engine| {
            engine.function("echo", |value: $type| value);
            let field = engine.eval($source)?;
            engine.set("holder", Holder { field })?;
            expect(engine, &[
                (concat!("echo(", $source, ")"), $text),
                (concat!("holder.field = ", $source, "; holder.field"), $text),
            ]);
            $(refuse(engine, &[(concat!("echo(", $bad, ")"), $message), (concat!("holder.field = ", $bad), $message)]);)*
            Ok(())
        });
    }};
}

#[test]
fn scalars_and_texts() {
    converts!(NonZero<u8>, "7", "7", "0" => "0 does not fit in NonZero<u8>", "256" => "does not fit in u8");
    converts!(NonZero<i64>, "-7", "-7");
    converts!(SystemTime, "1700000000.5", "1700000000.5", "1e300" => "SystemTime", "0.0 / 0.0" => "SystemTime");
    converts!(SystemTime, "-2", "-2.0");
    converts!(Box<str>, "\"é\"", "é");
    converts!(Cow<'static, str>, "\"é\"", "é");
    converts!(Box<Path>, "\"a/b\"", "a/b");
    converts!(Cow<'static, Path>, "\"a/b\"", "a/b");
    converts!(OsString, "\"é\"", "é", "1" => "expected String");
    converts!(Box<[u8]>, "[1, 2]", "[1, 2]", "[300]" => "item 0");
    converts!(Arc<[u8]>, "[1, 2]", "[1, 2]");
    converts!(Cow<'static, [u8]>, "[1, 2]", "[1, 2]");
}

#[test]
fn a_time_rounds_to_a_float() {
    on_engines(|engine| {
        engine.set("time", UNIX_EPOCH + Duration::new(1_700_000_000, 1))?;
        assert_eq!(engine.eval::<SystemTime>("time")?, UNIX_EPOCH + Duration::from_secs(1_700_000_000));
        Ok(())
    });
}

#[cfg(unix)]
#[test]
fn an_os_string_that_is_not_utf8_is_an_error() {
    use std::os::unix::ffi::OsStringExt;
    let error = phiscript::Engine::new().set("name", OsString::from_vec(vec![0xff])).unwrap_err();
    assert!(error.message().contains("not UTF-8"));
}

#[test]
fn slices_are_changed_in_place_and_never_for_those_that_share_them() {
    #[derive(Host, Clone, Debug, PartialEq)]
    struct Spot {
        pub x: i64,
    }

    #[derive(Host, Clone)]
    struct Shape {
        pub boxed: Box<[Spot]>,
        pub shared: Arc<[Spot]>,
        pub borrowed: Cow<'static, [Spot]>,
    }

    static SPOTS: [Spot; 2] = [Spot { x: 1 }, Spot { x: 2 }];

    on_engines(|engine| {
        let shared: Arc<[Spot]> = SPOTS[..].into();
        engine.set(
            "shape",
            Shape { boxed: SPOTS[..].into(), shared: shared.clone(), borrowed: SPOTS[..].into() },
        )?;
        engine.eval::<()>(
            "for spots in [shape.boxed, shape.shared, shape.borrowed] { let it = spots[0]; it.x = 3; spots.reverse(); it.x += 1 }
             shape.borrowed.pop()",
        )?;
        refuse(engine, &[("shape.boxed.pop()", "is fixed"), ("shape.shared.clear()", "is fixed")]);
        let (shape, changed): (Shape, _) = (engine.eval("shape")?, [Spot { x: 2 }, Spot { x: 4 }]);
        assert_eq!(
            [&*shape.boxed, &*shape.shared, &*shape.borrowed, &*shared],
            [&changed, &changed, &changed[..1], &SPOTS]
        );
        Ok(())
    });
}
