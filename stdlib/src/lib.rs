//! Phi's standard library. It uses only what the runtime offers to any host.

mod globals;

pub use globals::Output;
use phiscript_runtime::Vm;

/// Installs everything that needs no grant from the host.
pub fn install(vm: &mut Vm) {
    vm.install(&globals::LIBRARY);
}
