//! The data that inference works on. Nothing here evaluates code or knows of the solver.

pub(crate) mod activation;
pub(crate) mod budget;
pub(crate) mod call;
pub(crate) mod cell;
pub(crate) mod check;
pub(crate) mod code;
pub(crate) mod collection;
pub(crate) mod coverage;
pub(crate) mod facts;
pub(crate) mod frame;
pub(crate) mod library;
pub(crate) mod object;
pub(crate) mod observations;
pub(crate) mod row;
pub(crate) mod search;
pub(crate) mod table;
pub(crate) mod value;
