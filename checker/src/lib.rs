//! Finds mistakes in Phi programs before they run.

pub mod api;
