//! Tests of the public API, and the scripts in `tests/scripts`.

mod imports;
mod library;
mod scripts;
