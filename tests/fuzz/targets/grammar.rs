#![no_main]

use phi_fuzz::grammar::{Calls, program};

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    if std::env::var_os("PHI_SHOW").is_some() {
        println!("{}", program(choices, Calls::Roundabout));
    }
    phi_fuzz::check_generated(choices).unwrap_or_else(|fault| panic!("{fault}"));
});
