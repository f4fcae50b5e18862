//! Runs one workload on Luau, compiled to native code.

use worker_lua::main;
