//! Runs one workload on Luau.

use worker_lua::main;
