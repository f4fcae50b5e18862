//! The list of workloads.

use crate::workload::Answer::{self, Agreed, Computed};
use crate::workload::Group::{
    self, Boundary, Collector, Configuration, Engine, Growth, Plugin, Script, Unseen,
};
use crate::workload::Metric::{self, Memory, Time};
use crate::workload::{Task, Workload};
use crate::{generated, json, natives};

/// Every workload. The sizes give Lua 5.4 some tens of milliseconds of work.
pub static WORKLOADS: &[Workload] = &[
    timed(Plugin, "tokenizer", 150, Agreed(642_651_849)),
    timed(Plugin, "log_lines", 120, Agreed(71_024_880)),
    timed(Plugin, "records", 50, Agreed(152_964_606)),
    timed(Plugin, "vectors", 160, Agreed(390_874_604)),
    timed(Plugin, "rules", 25_000, Agreed(356_547_975)),
    timed(Plugin, "paths", 35, Agreed(336_958_691)),
    timed(Unseen, "matrix", 450, Agreed(568_978_149)),
    timed(Unseen, "mustache", 2_500, Agreed(615_484_718)),
    timed(Unseen, "expenses", 9_000, Agreed(246_067_271)),
    timed(Unseen, "workflow", 10_000, Agreed(891_175_620)),
    timed(Unseen, "gateway", 20_000, Agreed(781_646_090)),
    timed(Unseen, "palette", 200, Agreed(494_096_076)),
    timed(Script, "fib", 30, Agreed(832_040)),
    timed(Script, "integer_loop", 3_000_000, Agreed(2_999_995_000_000)),
    timed(Script, "methods", 300_000, Agreed(45_001_049_999)),
    timed(Script, "trees", 15, Agreed(259_959)).showing(BOTH),
    timed(Script, "string_map", 600_000, Agreed(4_729_694)),
    timed(Script, "strings", 1_500, Agreed(3_547_500)),
    timed(Script, "megamorphic", 80_000, Computed(|n| 25 * n * (n - 1) - 16 * n)),
    timed(Script, "richards", 2, Agreed(4_649_218_594)),
    timed(Script, "deltablue", 15, Agreed(5_289_375)),
    timed(Script, "nbody", 20_000, Agreed(1_373_606_962)),
    timed(Script, "queens", 30, Computed(|n| 92 * n)),
    timed(Script, "towers", 18, Computed(|n| (1 << n) - 1)),
    timed(Script, "sieve", 200, Computed(|n| 669 * n)),
    timed(Script, "mandelbrot", 180, Agreed(790_685)),
    timed(Boundary, "native_calls", 1_000_000, Computed(|n| n * (n - 1) / 2)),
    timed(Boundary, "host_struct", 200_000, Computed(|n| 100 + n)),
    timed(Boundary, "script_calls", 700_000, Computed(|n| n * n)).doing(Task::CallEach),
    timed(Boundary, "host_sort", 10_000, Agreed(572_293_172)),
    timed(Boundary, "operator_sort", 10_000, Computed(natives::sorted_labels_digest)),
    timed(Boundary, "decorators", 200_000, Computed(|n| 10 * n * n - 5 * (n * (n + 1) / 2) + n)),
    timed(Engine, "startup", 1_000, Computed(|n| 2 * n)).doing(Task::Start),
    timed(Engine, "engine_size", 500, Computed(|n| 2 * n)).doing(Task::Keep).showing(&[Memory]),
    timed(Configuration, "config", 5_000, Agreed(-8_986_342_362_309_246_464))
        .doing(Task::Export)
        .showing(BOTH),
    timed(Collector, "pause", 30_000, Computed(|n| 80 * n)).doing(Task::Pause),
    growth("grow_compile", 1_000, |n| 2 * n).doing(Task::Compile(generated::functions)),
    growth("grow_check", 1_000, |_| 1).doing(Task::Check(generated::application)),
    growth("grow_export", 5_000, json::records).doing(Task::Export),
    growth("grow_append", 50_000, |n| 5 * n),
    growth("grow_with_source", 1_000, |n| 2 * n).doing(Task::Compile(generated::overrides)),
    growth("grow_with_keys_loop", 1_000, |n| 2 * n - 1),
    // Ten times this is still within the default limit on depth.
    growth("grow_with_super_loop", 900, |n| n),
];

const BOTH: &[Metric] = &[Time, Memory];

const fn timed(group: Group, name: &'static str, size: i64, answer: Answer) -> Workload {
    Workload { name, group, size, metrics: &[Time], task: Task::Call, answer }
}

const fn growth(name: &'static str, size: i64, answer: fn(i64) -> i64) -> Workload {
    timed(Growth, name, size, Computed(answer)).showing(BOTH)
}

impl Workload {
    const fn doing(self, task: Task) -> Self {
        Workload { task, ..self }
    }

    const fn showing(self, metrics: &'static [Metric]) -> Self {
        Workload { metrics, ..self }
    }
}
