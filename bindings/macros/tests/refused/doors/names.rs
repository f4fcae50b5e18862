//! Nothing that names the machine, or a type that has it among its parameters, is exported.
use phiscript::__private::{Callable, Internal, Internals, Kind, Loans, Locate, Outcome, Placed, Vm};

fn main() {}
