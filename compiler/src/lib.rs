//! Turns Phi source into register bytecode that any number of engines can load.

mod instr;
mod program;

pub use instr::{Instr, Offset, Ref, Reg};
pub use program::{
    ArgName, Cell, Function, FunctionKind, Handler, Literal, Member, MemberKey, MemberKind, Param, Program,
    Site, SuperUse,
};
