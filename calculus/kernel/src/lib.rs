//! Phi's kernel, translated into the extended φ-calculus so that the reference machine can run it.
//!
//! ```
//! use phiscript_calculus::extended::{Constant, Machine, Value};
//!
//! let term = phiscript_kernel::translate("({ a: 1, b = a + 1 } with { a: 6 }).b").unwrap();
//! assert_eq!(Machine::new(1000, &mut |_| ()).run(&term), Ok(Value::Constant(Constant::Int(7))));
//! ```

pub mod generate;
mod pure;
mod translate;

pub use pure::pure_script;
pub use translate::translate;
