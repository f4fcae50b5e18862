//! Runs one workload on LuaJIT.

use worker_lua::main;
