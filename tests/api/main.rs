//! Tests of the public API, and the scripts in `tests/scripts`.

mod library;
mod imports;
mod scripts;
