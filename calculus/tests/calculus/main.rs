//! The paper's examples and theorems, and the limits.

mod limits;
mod notation;
mod paper;
mod strategies;
mod theorems;

use phiscript_calculus::{Order, Rules, Term};

const PLAIN: Rules = Rules { app_phi: false };
const WITH_APP_PHI: Rules = Rules { app_phi: true };

fn term(text: &str) -> Term {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn normal_form(text: &str) -> Term {
    term(text).normalize(Order::Normal, PLAIN, 10_000).unwrap()
}
