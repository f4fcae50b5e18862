#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    let text = phi_fuzz::grammar::program(choices);
    if std::env::var_os("PHI_SHOW").is_some() {
        println!("{text}");
    }
    // A few programs break a rule that is checked before the run, such as a formula that names a `var`.
    if let Ok(script) = phiscript::Script::compile("fuzz.phi", &text) {
        phi_fuzz::check(&script);
    }
});
