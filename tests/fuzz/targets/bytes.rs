#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = phiscript_syntax::decode(bytes) else { return };
    if let Ok(formatted) = phiscript_format::format(&text) {
        assert_eq!(phiscript_format::format(&formatted).ok().as_ref(), Some(&formatted));
    }
    match phiscript::Script::compile("fuzz.phi", &text) {
        Ok(script) => _ = phi_fuzz::check(&script).unwrap_or_else(|fault| panic!("{fault}")),
        Err(error) => assert!(error.location().is_some() && !error.report().is_empty()),
    }
});
