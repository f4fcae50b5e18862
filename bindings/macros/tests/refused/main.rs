//! What must not compile, and what the user is told. `TRYBUILD=overwrite` records new messages.

#[test]
fn mistakes_are_refused_with_a_message_that_points_at_them() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/refused/macros/*.rs");
    // These messages are worded by the compiler, so they hold only for the one that recorded them.
    if rustversion::cfg!(stable(1.95)) {
        cases.compile_fail("tests/refused/compiler/*.rs");
        cases.compile_fail("tests/refused/doors/*.rs");
    }
}
