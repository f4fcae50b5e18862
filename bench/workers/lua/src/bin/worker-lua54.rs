//! Runs one workload on Lua 5.4.

use worker_lua::main;
