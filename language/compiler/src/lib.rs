//! Turns Phi source into register bytecode that any number of engines can load.

mod codegen;
mod compile;
mod instr;
mod listing;
mod operands;
mod program;
mod size;
mod verify;

pub use compile::{Options, compile, compile_until};
pub use instr::{Instr, LeadsTo, Offset, Ref, Reg};
pub use program::{
    ArgName, Cell, Function, FunctionKind, Handler, Literal, Member, MemberKey, MemberKind, Param, Program,
    Site, SuperUse,
};
pub use verify::VerifiedProgram;
