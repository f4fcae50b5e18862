//! Works out what every expression may evaluate to, by running the program on types.
//!
//! A piece of code is run once for each *activation*: roughly, each chain of calls that reaches it, or
//! each object that holds it. That is what makes functions polymorphic and `self` late-bound. All that
//! an activation learns or stores goes into *cells*, whose values only grow; when a cell grows, the
//! activations that read it run again. At the fixed point each activation's last run has seen every
//! value that can reach it, and the checks that it recorded then are what is reported.
//!
//! Two invariants carry the promises:
//! - A value is never dropped silently. Where one is given up for `Unknown` it *escapes*: its code is run
//!   with unknown arguments, and whatever can be written in it may hold anything.
//! - Every use of `Unknown` that could meet a missing attribute records a doubt.
//!
//! The data is in [`crate::model`], and each file here adds the methods for one job to [`Solver`]. The files
//! call one another because the language is recursive: reading an attribute runs a formula, which reads others.

mod activation;
mod assign;
mod attribute;
mod call;
mod cell;
mod chain;
mod check;
mod collection;
mod compare;
mod compose;
mod conform;
mod control;
mod explore;
mod expression;
mod frame;
mod implementation;
mod index;
mod interface_value;
mod intrinsic;
mod iterate;
mod library;
mod live;
mod lookup;
mod narrow;
mod native;
mod object;
mod observe;
mod operator;
mod plugin;
mod roots;
mod row;
mod scope;
mod solver;
mod statement;
mod timeline;
mod visit;

pub(crate) use explore::Coverage;
pub(crate) use solver::Solver;
