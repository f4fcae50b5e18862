//! A host's `f32` as a `Float`.
//!
//! Scripts compute with its exact value, which for 0.1 is 0.10000000149011612. An export is to have the digits
//! that Rust prints. A `Float` does not remember that it was an `f32`, so the choice is made as it is read.

use std::cell::Cell;

use crate::Value;

thread_local! {
    /// Set while an export reads an attribute or a collection.
    static IS_EXPORTING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `read`, in which [`Value::from_f32`] gives the short digits if `is_export` is set.
#[inline]
pub(super) fn shortened_if<T>(is_export: bool, read: impl FnOnce() -> T) -> T {
    /// Restores the flag, also if a host's getter panics.
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            IS_EXPORTING.set(self.0);
        }
    }

    let _restore = Restore(IS_EXPORTING.replace(is_export));
    read()
}

impl Value {
    /// The exact value of `float`; or [`Value::from_f32_digits`], if it is being exported.
    #[inline]
    pub fn from_f32(float: f32) -> Value {
        if IS_EXPORTING.get() { Value::from_f32_digits(float) } else { f64::from(float).into() }
    }

    /// The `Float` that has the digits which Rust prints for `float`. It converts back to the same `f32`.
    pub fn from_f32_digits(float: f32) -> Value {
        // In rare cases the digits, rounded first to an `f64` and then to an `f32`, give its neighbour.
        let short = format!("{float:e}").parse::<f64>().ok().filter(|short| *short as f32 == float);
        short.unwrap_or(f64::from(float)).into()
    }
}
