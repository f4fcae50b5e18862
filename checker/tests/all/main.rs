//! Tests of the checker that need no engine.

mod api_file;
