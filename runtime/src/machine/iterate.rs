//! `for`. Its state is what is iterated, a count of the rounds, and one more value that depends on the type.
//!
//! For a map, the second is a position that passes gaps too, with the count in its extra bits. The third is the map's
//! count of compactions, with its count of removals in the extra bits.

use phiscript_compiler::{Offset, Reg};

use crate::data::Known;
use crate::{Builtin, Map, Outcome, Round, Value, View, Vm, fail};

impl Map {
    fn changes(&self) -> Value {
        Value::from(i64::from(self.compactions.get())).with_extra(self.removals.get())
    }
}

impl Vm {
    pub(super) fn start_iteration(&mut self, state: Reg, to: Offset) -> Outcome<()> {
        let given = self.fiber.register(state);
        if let Some(items) = self.call_operator(given, Known::Iter, &[])? {
            if items.same(given) {
                fail!(Type, "`iter` must give something else to iterate than the object itself");
            }
            self.fiber.set_register(state, items);
            self.spend(1)?;
            self.fiber.jump(-1);
            return Ok(());
        }
        let inner = match self.unwrap(given)? {
            live if live.as_host().is_some_and(|host| host.class.stands_for.get().is_some()) => live,
            other => self.plain(other)?,
        };
        let (subject, extra) = match inner.view() {
            View::List(_) | View::Range(_) | View::Bytes(_) => (inner, Value::NULL),
            View::Str(_) => (inner, 0.into()),
            View::Map(map) => (inner, map.changes()),
            View::Host(host) if host.class.stands_for.get().is_some() => {
                (inner, host.data.begin_loop(self, host)?)
            }
            View::Object | View::Host(_) => (given, self.keys(given)?),
            _ => fail!(Type, "cannot iterate over {}", given.type_name()),
        };
        let first = self.fiber.locate(state);
        self.fiber.stack[first..]
            .iter()
            .zip([subject, 0.into(), extra])
            .for_each(|(register, value)| register.set(value));
        self.fiber.jump(to);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn next_round(&mut self, state: Reg, pair: bool, to: Offset) -> Outcome<()> {
        let first = self.fiber.locate(state);
        let registers = self.window(first, 4 + usize::from(pair));
        let (subject, extra) = (registers[0].get(), registers[2].get());
        let round = registers[1].get().as_int().unwrap_or(0);
        let (mut next, index) =
            (Value::from(round.wrapping_add(1)), usize::try_from(round).unwrap_or(usize::MAX));
        let numbered = |item: Value| if pair { (Value::from(round), item) } else { (item, item) };
        let variables = match subject.view() {
            View::List(list) => list.get(index).map(numbered),
            View::Range(range) => range.get(round as u64).map(|int| numbered(int.into())),
            View::Bytes(bytes) => bytes.as_slice().get(index).map(|byte| numbered(i64::from(*byte).into())),
            View::Str(text) => {
                let offset = extra.as_int().unwrap_or(0) as usize;
                let Some(c) = text.as_str()[offset..].chars().next() else { return Ok(()) };
                let item = self.string(c.encode_utf8(&mut [0; 4]))?;
                registers[2].set(((offset + c.len_utf8()) as i64).into());
                Some(numbered(item))
            }
            View::Map(map) => {
                let (count, is_rebuilt) = (registers[1].get().extra(), extra.bits() != map.changes().bits());
                if is_rebuilt && extra.extra() != map.removals.get() && !map.is_empty() {
                    fail!(
                        Access,
                        "the map was rebuilt while a loop went through it: loop over its `keys()` to both add and remove"
                    );
                }
                // With the gaps closed and nothing removed, the entries that the loop has seen are the first.
                let Some((after, key, value)) = map.next(if is_rebuilt { count as usize } else { index })
                else {
                    return Ok(());
                };
                if is_rebuilt {
                    registers[2].set(map.changes());
                }
                next = Value::from(after as i64).with_extra(count.wrapping_add(1));
                Some((key, value))
            }
            View::Host(host) if host.class.stands_for.get().is_some() => {
                let Some(Round { next: after, key, item }) = host.data.round(self, host, extra, index)?
                else {
                    return Ok(());
                };
                next = (after as i64).into();
                Some(if host.class.stands_for.get() == Some(Builtin::List) {
                    numbered(item)
                } else {
                    (key, item)
                })
            }
            _ => match extra.as_list().and_then(|names| names.get(index)?.as_str()) {
                Some(name) if pair => Some((name.into(), self.get(subject, name)?)),
                name => name.map(|name| numbered(name.into())),
            },
        };
        if let Some((key, value)) = variables {
            registers[1].set(next);
            registers[3..].iter().zip([key, value]).for_each(|(register, value)| register.set(value));
            self.meter.budget += i64::from(to);
            self.fiber.jump(to);
        }
        Ok(())
    }
}
