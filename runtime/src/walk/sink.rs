//! What a walk reports, and to whom.

use crate::{Outcome, Value, Vm};

/// What a walk is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Data for a format. A void, a cycle or a function in a list is an error, and other functions are skipped.
    Export,
    /// Text for `str` and interpolation. Errors in formulas are errors.
    Show,
    /// Text that always ends, for `print`.
    Approximate(Approximation),
    /// Data that always ends. What `Export` would refuse is [`Leaf::Bottom`].
    ExportApproximately(Approximation),
}

/// How much of a value to evaluate. The rest is `⊥`. With no total, raising any of the others only ever
/// replaces a `⊥`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Approximation {
    /// The levels of objects, lists and maps.
    pub depth: usize,
    /// The levels that formulas and getters give, which are the ones that can go on for ever.
    pub lazy_depth: usize,
    /// The fuel for each attribute.
    pub fuel: u64,
    /// The fuel after which no more formulas and getters are read, or `u64::MAX`. No attribute gets all
    /// that is left of it.
    pub total_fuel: u64,
}

impl Approximation {
    /// What `print` uses. Data that is already there is printed whole.
    pub const PRINT: Approximation =
        Approximation { depth: usize::MAX, lazy_depth: 32, fuel: 200_000_000, total_fuel: 600_000_000 };
}

/// A value with parts.
#[derive(Clone, Copy)]
pub enum Container {
    /// A list; in an export, a range too.
    List,
    /// A map.
    Map,
    /// An object or a host's struct, which is given.
    Object(Value),
}

/// A value with no parts, or what stands for one.
#[derive(Clone, Copy)]
pub enum Leaf {
    /// `null`, a boolean, a number, a string or bytes. Outside an export also a function, range or type.
    Value(Value),
    /// A host value's own text. Not in an export.
    Text(Value),
    /// An unfilled void. Not in an export.
    Void,
    /// The container this many levels up. Not in an export.
    Back(usize),
    /// What an approximation left out.
    Bottom,
}

/// Receives a value piece by piece. Its errors get the path of the value that it refused. It may
/// allocate, but not run script code, and it pins nothing; it pays for long strings itself.
pub trait Sink: Send + 'static {
    /// Whether a host's value comes as a leaf, and not as its fields or items.
    const KEEPS_HOST_VALUES: bool = false;

    /// The name of the format that it writes, if that has no way to hold bytes. The walk then refuses them.
    const FORMAT_WITHOUT_BYTES: Option<&str> = None;

    /// A value with no parts.
    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()>;

    /// The start of a container.
    fn open(&mut self, vm: &mut Vm, container: Container) -> Outcome<()>;

    /// Comes before each value of an object or a map. It is a scalar, a string or bytes.
    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()>;

    /// An export skips the attribute `name` of the innermost object, since it holds a function or a type.
    fn left_out(&mut self, _vm: &mut Vm, _name: &str, _value: Value) -> Outcome<()> {
        Ok(())
    }

    /// The last leaf stood for this value of a host's, as its name does for a variant without fields.
    fn leaf_was_host_value(&mut self, _value: Value) {}

    /// The end of the innermost container.
    fn close(&mut self, vm: &mut Vm, container: Container) -> Outcome<()>;

    /// Whether it wants no more. The walk then ends where it is, with containers still open.
    fn is_full(&self) -> bool {
        false
    }

    /// A number of items in one list after which it is sure to be full.
    fn most_items(&self) -> Option<usize> {
        None
    }

    /// The memory that it holds. The walk checks this against the cap after each piece.
    fn owned_bytes(&self) -> usize;

    /// The result of the walk.
    fn finish(&mut self, vm: &mut Vm) -> Outcome;
}
