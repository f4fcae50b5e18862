//! Values on their way between the two languages.

use std::any::{Any, TypeId};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use phiscript_bindings::Raw;
use phiscript_runtime::{Args, ClassKind, Docs, Foreign, Outcome, View, Vm, fail};
use rhai::{AST, Array, Blob, Dynamic, EvalAltResult, FnPtr, ImmutableString, Map};

use super::{Rhai, errors, loan, pointer};
use crate::{ErrorKind, Value};

/// How deeply a value may be nested. Rhai recurses on the Rust stack to copy, print and drop one.
const MOST_LEVELS: usize = 64;
/// How deeply calls from Phi into Rhai may nest. Each may use as much of the Rust stack as Rhai's limits allow.
const MOST_CALLS: usize = 8;
/// What it costs to hand the machine over and to find a function by its name.
const CALL_FUEL: usize = 500;

pub(super) type RhaiResult<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// All that a Rhai function needs to run.
#[derive(Clone)]
pub(super) struct Home {
    pub rhai: Rhai,
    pub code: Arc<AST>,
}

impl Home {
    /// Runs Rhai code with the machine lent to it, so Phi's code may run too, and values need pins.
    pub(super) fn run<T>(&self, vm: &mut Vm, work: impl FnOnce() -> RhaiResult<T>) -> Outcome<T> {
        vm.spend(CALL_FUEL)?;
        if loan::depth() >= MOST_CALLS {
            let message = format!("Phi and Rhai call each other more than {MOST_CALLS} deep");
            return Err(vm.trip(ErrorKind::Depth, message));
        }
        let (result, own) = loan::lend(vm, Some(self.clone()), work);
        result.map_err(|error| errors::to_phi(vm, self, error, own).into())
    }

    pub(super) fn native(&self, vm: &mut Vm, function: FnPtr) -> Outcome<Raw> {
        let docs = Docs { signature: "(...arguments: Any) -> Any".into(), text: "".into() };
        let name = function.fn_name().to_owned();
        Ok(vm.new_native(name, docs, call_rhai, Box::new((self.clone(), function)))?.into())
    }
}

fn call_rhai(vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
    let Some((home, function)) = args.native.data.downcast_ref::<(Home, FnPtr)>() else {
        fail!(Host, "this is no Rhai function")
    };
    vm.with_pins(|vm| {
        let mut crossing = Crossing::from(home);
        let args = args.iter().map(|arg| crossing.out(vm, arg)).collect::<Outcome<Vec<_>>>()?;
        let result = home.run(vm, || function.call(home.rhai.engine(), &home.code, args))?;
        crossing.back(vm, result)
    })
}

pub(super) fn call_phi(function: &Value, args: Vec<Dynamic>) -> RhaiResult {
    let called = loan::borrow(|loan| {
        let mut crossing = Crossing { home: loan.home.as_ref(), ..Crossing::default() };
        let result = loan.vm.enter(|vm| {
            let function = function.open(vm)?;
            let args = args.into_iter().map(|arg| crossing.back(vm, arg)).collect::<Outcome<Vec<_>>>()?;
            let result = vm.call(function, &args)?;
            crossing.out(vm, result)
        });
        result.map_err(|error| errors::to_rhai(loan, error))
    });
    called.unwrap_or_else(|| Err("a Phi function can only be called inside `Engine::serve_rhai`".into()))
}

/// A Rhai value that Phi has no type for. Scripts can only pass it on.
struct Opaque(Dynamic);

impl Foreign for Opaque {}

/// Copies the values of one call between the languages, and counts their depth and size.
#[derive(Default)]
pub(super) struct Crossing<'a> {
    /// Where the function pointers that Rhai gives can run. With none, scripts get them as a `RhaiValue`.
    home: Option<&'a Home>,
    level: usize,
    /// What the copies for Rhai take so far.
    bytes: usize,
}

impl<'a> From<&'a Home> for Crossing<'a> {
    fn from(home: &'a Home) -> Crossing<'a> {
        Crossing { home: Some(home), ..Crossing::default() }
    }
}

impl Crossing<'_> {
    fn descend<T>(&mut self, vm: &mut Vm, work: impl FnOnce(&mut Self, &mut Vm) -> Outcome<T>) -> Outcome<T> {
        if self.level >= MOST_LEVELS {
            fail!(
                Data,
                "a value that crosses between Phi and Rhai has a cycle, or over {MOST_LEVELS} levels"
            );
        }
        vm.spend(8)?;
        self.level += 1;
        let result = work(self, vm);
        self.level -= 1;
        result
    }

    fn count(&mut self, vm: &mut Vm, bytes: usize) -> Outcome<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        vm.spend_on_bytes(bytes)?;
        vm.require_room(self.bytes)
    }

    /// From Phi to Rhai. It runs formulas.
    pub(super) fn out(&mut self, vm: &mut Vm, value: Raw) -> Outcome<Dynamic> {
        self.count(vm, 2 * size_of::<Dynamic>())?;
        self.descend(vm, |this, vm| vm.with_pins(|vm| this.copy_out(vm, value)))
    }

    fn copy_out(&mut self, vm: &mut Vm, value: Raw) -> Outcome<Dynamic> {
        vm.pin(value)?;
        if let Some(native) = value.as_native()
            && let Some((home, function)) = native.data.downcast_ref::<(Home, FnPtr)>()
            && self.home.is_some_and(|own| Arc::ptr_eq(&own.code, &home.code))
        {
            return Ok(function.clone().into());
        }
        if value.is_function() {
            return Ok(pointer::to(Value::new(vm, value), value.arity().unwrap_or(0..=usize::MAX)));
        }
        let inner = vm.complete(|vm| vm.plain(value))?;
        vm.pin(inner)?;
        Ok(match inner.view() {
            View::Null => Dynamic::UNIT,
            View::Bool(bool) => bool.into(),
            View::Int(int) => int.into(),
            View::Float(float) => float.into(),
            View::Str(text) => self.count(vm, text.as_str().len() + 48).map(|()| text.as_str().into())?,
            View::Bytes(bytes) => {
                self.count(vm, bytes.as_slice().len() + 48)?;
                Dynamic::from_blob(bytes.as_slice().to_vec())
            }
            View::Range(range) if range.inclusive => (range.start..=range.end).into(),
            View::Range(range) => (range.start..range.end).into(),
            View::List(list) => {
                // Copying an item can run a formula that changes the list, so each is fetched afresh.
                let items = (0..list.len()).map_while(|index| list.get(index));
                items.map(|item| self.out(vm, item)).collect::<Outcome<Array>>()?.into()
            }
            View::Map(map) => {
                let (mut copy, mut position) = (Map::new(), 0);
                while let Some((after, key, item)) = map.next(position) {
                    vm.spend(after - position)?;
                    self.insert(vm, &mut copy, key, item)?;
                    position = after;
                }
                copy.into()
            }
            View::Object => {
                let (mut copy, names) = (Map::new(), vm.complete(|vm| vm.keys(inner))?);
                vm.pin(names)?;
                for name in names.as_list().iter().flat_map(|names| names.iter()) {
                    let item =
                        vm.complete(|vm| vm.attribute_name(name).and_then(|name| vm.get(inner, name)))?;
                    self.insert(vm, &mut copy, name, item)?;
                }
                copy.into()
            }
            _ => match inner
                .as_host()
                .and_then(|host| Some((&*host.data as &dyn Any).downcast_ref::<Opaque>()?.0.clone()))
            {
                Some(own) => own,
                None => Dynamic::from(Value::new(vm, value)),
            },
        })
    }

    fn insert(&mut self, vm: &mut Vm, map: &mut Map, key: Raw, item: Raw) -> Outcome<()> {
        let Some(key) = key.as_str() else {
            fail!(Data, "a key in Rhai must be a String, not {}", key.type_name())
        };
        self.count(vm, key.as_str().len() + if map.is_empty() { 512 } else { 64 })?;
        let key = key.as_str().into();
        map.insert(key, self.out(vm, item)?);
        Ok(())
    }

    /// From Rhai to Phi. It runs no script code.
    pub(super) fn back(&mut self, vm: &mut Vm, value: Dynamic) -> Outcome<Raw> {
        self.descend(vm, |this, vm| this.copy_back(vm, value.flatten()))
    }

    fn copy_back(&mut self, vm: &mut Vm, mut value: Dynamic) -> Outcome<Raw> {
        macro_rules! each {
            ($($name:pat, $type:ty => $copy:expr;)*) => {$(
                if value.is::<$type>() {
                    let $name = std::mem::take(&mut value).cast::<$type>();
                    return $copy;
                }
            )*};
        }
        let range = |start, end, inclusive| phiscript_runtime::Range { start, end, inclusive };
        each! {
            (), () => Ok(Raw::NULL);
            bool, bool => Ok(bool.into());
            int, i64 => Ok(int.into());
            float, f64 => Ok(float.into());
            letter, char => vm.string(letter.encode_utf8(&mut [0; 4]));
            text, ImmutableString => vm.string(&text);
            ints, Range<i64> => vm.new_range(range(ints.start, ints.end, false));
            ints, RangeInclusive<i64> => vm.new_range(range(*ints.start(), *ints.end(), true));
            items, Array => self.list(vm, items.into_iter());
            bytes, Blob => self.list(vm, bytes.into_iter().map(|byte| i64::from(byte).into()));
            map, Map => self.object(vm, map);
            own, Value => own.open(vm);
        }
        if let Some(home) = self.home.filter(|_| value.is_fnptr()) {
            return home.native(vm, value.cast());
        }
        let key = TypeId::of::<Opaque>();
        let class = match vm.host_class(key) {
            Some(class) => class,
            None => vm.new_class(
                "RhaiValue",
                "A value that only Rhai can look into.",
                ClassKind::Host,
                Some(key),
            )?,
        };
        Ok(vm.new_host(class, Box::new(Opaque(value)))?.into())
    }

    fn list(&mut self, vm: &mut Vm, items: impl Iterator<Item = Dynamic>) -> Outcome<Raw> {
        let list = vm.new_list(&[])?;
        for item in items {
            let item = self.back(vm, item)?;
            vm.push(list, item)?;
        }
        Ok(list.into())
    }

    fn object(&mut self, vm: &mut Vm, map: Map) -> Outcome<Raw> {
        let entries = map.into_iter().map(|(name, item)| Ok((vm.name(&name)?, self.back(vm, item)?)));
        let entries = entries.collect::<Outcome<Vec<_>>>()?;
        vm.new_data(&entries)
    }
}
