//! Walking down a chain of decorators.

use crate::value::Object;
use crate::{ErrorKind, Gc, Outcome, Str, Task, Value, Vm, fail};

/// Caches follow this many hops, which cost no fuel.
pub(crate) const FREE_HOPS: usize = 8;
/// A longer chain is taken to be endless.
const MOST_HOPS: usize = 1 << 20;

/// One walk.
#[derive(Default)]
pub(crate) struct Chain {
    pub hops: usize,
    /// An object that was passed. Meeting it again shows a cycle; it moves on at each power of two.
    landmark: usize,
    /// What the walk looks for, so that no `@` past it is run.
    pub name: Option<Gc<Str>>,
}

impl Chain {
    pub(crate) fn to(name: Gc<Str>) -> Chain {
        Chain { name: Some(name), ..Chain::default() }
    }
}

impl Vm {
    /// The decoratee of `object`, which is `Value::VOID` if it is unfilled.
    #[inline]
    pub(crate) fn hop(&mut self, object: Gc<Object>, chain: &mut Chain) -> Outcome<Option<Value>> {
        let Some(def) = self.settled(object)?.decoratee else { return Ok(None) };
        chain.hops += 1;
        if chain.hops > FREE_HOPS {
            self.check_long_chain(object, chain)?;
        }
        let value = match self.slot_value(object, &def) {
            Err(stop) if chain.hops > FREE_HOPS && stop.as_error().is_none() => {
                return Err(self.detour(Unfold {
                    at: object.into(),
                    name: chain.name,
                    hops: chain.hops,
                    pin: None,
                }));
            }
            value => value?,
        };
        Ok(Some(value).filter(|value| !value.same(Value::SKIPPED)))
    }

    fn check_long_chain(&mut self, object: Gc<Object>, chain: &mut Chain) -> Outcome<()> {
        self.spend(2)?;
        if chain.landmark == object.address() {
            fail!(Cycle, "the object is its own decoratee: the chain of `@` is a cycle");
        }
        if chain.hops.is_power_of_two() {
            chain.landmark = object.address();
        }
        if chain.hops > MOST_HOPS {
            return Err(
                self.trip(ErrorKind::Depth, format!("a chain of decorators is longer than {MOST_HOPS}"))
            );
        }
        Ok(())
    }

    /// The end of the chain: a value that is no object, or an object with no decoratee.
    pub(crate) fn core(&mut self, mut value: Value) -> Outcome {
        let mut chain = Chain::default();
        while let Some(object) = value.as_any_object() {
            match self.hop(object, &mut chain)? {
                Some(inner) if inner.is_ready() => value = inner,
                _ => break,
            }
        }
        Ok(value)
    }

    /// What a decorator of a built-in or host value stands for. Any other value is itself.
    #[inline]
    pub fn unwrap(&mut self, value: Value) -> Outcome {
        if !value.is_object() {
            return Ok(value);
        }
        self.core(value).map(|core| if core.is_object() { value } else { core })
    }

    /// [`Vm::unwrap`], and then a host's collection as a built-in one, which is a snapshot.
    #[inline]
    pub fn plain(&mut self, value: Value) -> Outcome {
        let inner = self.unwrap(value)?;
        let Some(host) = inner.as_host() else { return Ok(inner) };
        Ok(match host.data.plain(self, host)? {
            // The snapshot of an object would lack what the decorators override.
            Some(snapshot) if snapshot.is_object() && value.is_object() => value,
            snapshot => snapshot.unwrap_or(inner),
        })
    }
}

/// Runs the `@` formulas of as many links as a walk has passed. Starting the walk again after each
/// would take quadratic time.
struct Unfold {
    at: Value,
    name: Option<Gc<Str>>,
    hops: usize,
    pin: Option<usize>,
}

impl Task for Unfold {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let pin = match self.pin {
            Some(pin) => pin,
            None => vm.pin(self.name.map_or(Value::NULL, Value::from)).and_then(|_| vm.pin(self.at))?,
        };
        self.pin = Some(pin);
        while let Some(object) = self.at.as_any_object().filter(|_| self.hops > 0) {
            let shape = vm.settled(object)?;
            let has_name = self.name.is_some_and(|name| shape.attr(name).is_some());
            let Some(def) = shape.decoratee.filter(|_| !has_name) else { break };
            self.at = vm.slot_value(object, &def)?;
            vm.set_pin(pin, self.at);
            self.hops -= 1;
        }
        Ok(Value::NULL)
    }
}
