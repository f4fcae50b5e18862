// Runs tests/scripts on WebAssembly. From the top of the project: node tests/wasm/run.mjs MODULE.wasm
import { readFileSync, readdirSync } from "node:fs";
import { join, sep } from "node:path";

const compiled = new WebAssembly.Module(readFileSync(process.argv[2]));

// What is wrong with a run of the script, or "". Each gets a new instance, since a panic spoils one.
function fault(path, wantsSystem) {
  const { buffer, run, memory } = new WebAssembly.Instance(compiled).exports;
  const bytes = (len) => {
    const start = buffer(len) >>> 0;
    return new Uint8Array(memory.buffer, start, len);
  };
  const script = readFileSync(path);
  bytes(script.length).set(script);
  try {
    return new TextDecoder().decode(bytes(run(wantsSystem)));
  } catch (trap) {
    return trap.stack;
  }
}

// There are no files here, so scripts that import are left out, and so are the `lib` folders that they use.
const scripts = readdirSync("tests/scripts", { recursive: true })
  .filter((path) => path.endsWith(".phi") && !path.split(sep).includes("lib"))
  .map((path) => join("tests/scripts", path))
  .filter((path) => !/\bimport\b/.test(readFileSync(path, "utf8")));

const runs = [...scripts.map((path) => [path, false]), ["tests/wasm/no_system.phi", true]];
const faults = runs.map((run) => [run[0], fault(...run)]).filter(([, text]) => text !== "");
faults.forEach(([path, text]) => console.error(`${path}: ${text}`));
console.log(`${runs.length - faults.length} of ${runs.length} scripts pass on WebAssembly`);
process.exitCode = faults.length === 0 && scripts.length > 500 ? 0 : 1;
