//! The walk over the tree, with one file for each family of constructs.
//!
//! Any construct can hold any other, so these files call one another through `expr`, `branch` and `block`.
//! Nothing outside this folder calls into it, except to start it.
//!
//! The walk recurses over the nesting of the tree, never along a chain. The larger steps are
//! `#[inline(never)]`, which keeps each level's share of the host's stack small.

mod assignments;
mod chains;
mod collections;
mod conditions;
mod control;
mod declarations;
mod expressions;
mod functions;
mod loops;
mod objects;
mod operators;
mod statements;
