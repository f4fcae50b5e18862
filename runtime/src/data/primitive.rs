//! What the operators do to built-in values. The operands are no decorators any more.

use std::cmp::Ordering;

use super::{Operator, compare_numbers, write_scalar};
use crate::error::{SUGGESTION_FUEL, quoted, suggestion};
use crate::meter::BYTES_PER_FUEL;
use crate::{ErrorKind, Map, Outcome, Rec, Stop, Str, Value, View, Vm, fail};

impl Value {
    /// The order of two integers, two floats or two short strings, which costs no fuel.
    #[inline(always)]
    pub fn quick_order(self, other: Value) -> Option<Ordering> {
        if let Some((a, b)) = self.as_int().zip(other.as_int()) {
            return Some(a.cmp(&b));
        }
        let Some((a, b)) = self.as_str().zip(other.as_str()) else {
            return self.as_float()?.partial_cmp(&other.as_float()?);
        };
        let (a, b) = (a.as_str().as_bytes(), b.as_str().as_bytes());
        // Most strings differ early, and for those a loop is quicker than a call.
        if a.len().min(b.len()) >= BYTES_PER_FUEL {
            return None;
        }
        for (a, b) in a.iter().zip(b) {
            if a != b {
                return Some(a.cmp(b));
            }
        }
        Some(a.len().cmp(&b.len()))
    }
}

impl Vm {
    /// `None` if the operator does not take these types.
    pub(crate) fn primitive_arithmetic(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
    ) -> Outcome<Option<Value>> {
        Ok(match (a.view(), b.view()) {
            (View::Int(a), View::Int(b)) => Some(operator.on_ints(a, b)?),
            (View::Str(a), View::Str(b)) if operator == Operator::Add => {
                Some(self.append(a, b.as_str())?.into())
            }
            (View::Bytes(a), View::Bytes(b)) if operator == Operator::Add => {
                Some(self.append_bytes(a, b.as_slice())?.into())
            }
            (View::List(a), View::List(b)) if operator == Operator::Add => {
                let (a, b) = (a.items(), b.items());
                self.spend((a.len() + b.len()) / 2)?;
                let item = |index: usize| a.get(index).unwrap_or_else(|| &b[index - a.len()]).get();
                Some(self.new_list_with(a.len() + b.len(), item)?.into())
            }
            _ => {
                a.as_number().zip(b.as_number()).and_then(|(a, b)| operator.on_floats(a, b)).map(Value::from)
            }
        })
    }

    pub(crate) fn primitive_neg(&mut self, a: Value) -> Outcome {
        match a.view() {
            View::Int(i64::MIN) => fail!(Range, "integer overflow in -({})", i64::MIN),
            View::Int(int) => Ok((-int).into()),
            View::Float(float) => Ok((-float).into()),
            _ => fail!(Type, "cannot negate {}: it has no `neg` method", a.type_name()),
        }
    }

    /// The order of two numbers, strings, bytes, booleans or lists of those. `None` if one is NaN.
    pub(crate) fn primitive_order(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        let (Some(a), Some(b)) = (a.as_list(), b.as_list()) else { return self.scalar_order(a, b) };
        // By index, since a host's `cmp` may run a script that changes the lists.
        for index in 0.. {
            let Some((left, right)) = a.get(index).zip(b.get(index)) else { break };
            self.spend(1)?;
            match left.quick_order(right) {
                Some(Ordering::Equal) => continue,
                Some(order) => return Ok(Some(order)),
                None => {}
            }
            if left.as_list().and(right.as_list()).is_some() {
                fail!(Type, "cannot compare nested lists: the items must be numbers, strings or booleans");
            }
            let order = match left.as_host().or(right.as_host()) {
                None => self.scalar_order(left, right),
                Some(_) => self.with_pins(|vm| {
                    vm.pin(a.into()).and_then(|_| vm.pin(b.into()))?;
                    vm.scalar_order(left, right)
                }),
            };
            match order? {
                Some(Ordering::Equal) => {}
                order => return Ok(order),
            }
        }
        Ok(Some(a.len().cmp(&b.len())))
    }

    fn scalar_order(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        match (a.view(), b.view()) {
            (View::Int(_) | View::Float(_), View::Int(_) | View::Float(_)) => Ok(compare_numbers(a, b)),
            (View::Bool(a), View::Bool(b)) => Ok(Some(a.cmp(&b))),
            (View::Str(a), View::Str(b)) => {
                self.spend_on_bytes(a.as_str().len().min(b.as_str().len()))?;
                Ok(Some(a.as_str().cmp(b.as_str())))
            }
            (View::Bytes(a), View::Bytes(b)) => {
                self.spend_on_bytes(a.as_slice().len().min(b.as_slice().len()))?;
                Ok(Some(a.as_slice().cmp(b.as_slice())))
            }
            _ => match self.variant_order(a, b)? {
                None => fail!(Type, "cannot compare {} with {}", a.type_name(), b.type_name()),
                order => Ok(order),
            },
        }
    }

    /// Checks an index against a length.
    #[inline]
    pub fn position(&mut self, index: Value, len: usize) -> Outcome<usize> {
        match index.as_int().and_then(|index| usize::try_from(index).ok()) {
            Some(at) if at < len => Ok(at),
            _ => self.wide_position(index, len as u64).map(|at| at as usize),
        }
    }

    /// A range can be longer than a `usize` counts.
    fn wide_position(&mut self, index: Value, len: u64) -> Outcome<u64> {
        let Some(index) = self.unwrap(index)?.as_int() else {
            fail!(Type, "an index must be an Int, not {}", index.type_name())
        };
        match u64::try_from(index) {
            Ok(index) if index < len => Ok(index),
            _ => fail!(Range, "index {index} is out of range: the length is {len}"),
        }
    }

    /// The part of a list or string of length `len` that a range names. `None` if `index` is no range.
    pub fn slice_bounds(&mut self, index: Value, len: usize) -> Outcome<Option<std::ops::Range<usize>>> {
        let Some(range) = self.unwrap(index)?.as_range() else { return Ok(None) };
        let end = i128::from(range.end) + i128::from(range.inclusive);
        if range.start < 0 || end < range.start.into() || end > len as i128 {
            fail!(Range, "{} is out of range: the length is {len}", **range);
        }
        Ok(Some(range.start as usize..end as usize))
    }

    /// What `index` picks from `text`, if that is plain to see without knowing its length.
    #[inline]
    fn inner_part<'a>(&mut self, text: &'a Str, index: Value) -> Option<&'a str> {
        if let Some(position) = index.as_int() {
            let rest = &text.as_str()[self.bookmark.offset(text, usize::try_from(position).ok()?)..];
            return Some(&rest[..rest.chars().next()?.len_utf8()]);
        }
        let range = index.as_range()?;
        let end = usize::try_from(range.end).ok()?.checked_add(range.inclusive.into())?;
        let start = usize::try_from(range.start).ok().filter(|start| *start <= end)?;
        let offsets = self.bookmark.offset(text, start)..self.bookmark.offset(text, end);
        (offsets.end < text.as_str().len()).then(|| &text.as_str()[offsets])
    }

    pub(crate) fn primitive_at(&mut self, target: Value, index: Value) -> Outcome {
        match target.view() {
            View::List(list) => match self.slice_bounds(index, list.len())? {
                Some(part) => {
                    self.spend(part.len() / 2)?;
                    Ok(self.new_list_with(part.len(), |at| list.items()[part.start + at].get())?.into())
                }
                None => Ok(list.items()[self.position(index, list.len())?].get()),
            },
            View::Map(map) => self.map_get(map, index)?.ok_or_else(|| self.missing_key(map, index)),
            View::Range(range) => {
                let at = self.wide_position(index, u64::try_from(range.count()).unwrap_or(u64::MAX))?;
                Ok(range.get(at).map_or(Value::NULL, Value::from))
            }
            View::Str(string) => {
                if let Some(part) = self.inner_part(&string, index) {
                    return self.substring(string, part);
                }
                let (text, len) = (string.as_str(), self.char_count(string)?);
                match self.slice_bounds(index, len)? {
                    Some(part) => {
                        let part =
                            self.char_offset(&string, part.start)?..self.char_offset(&string, part.end)?;
                        self.substring(string, &text[part])
                    }
                    None => {
                        let position = self.position(index, len)?;
                        let rest = &text[self.char_offset(&string, position)?..];
                        self.string(&rest[..rest.chars().next().map_or(0, char::len_utf8)])
                    }
                }
            }
            View::Bytes(whole) => {
                let bytes = whole.as_slice();
                match self.slice_bounds(index, bytes.len())? {
                    Some(part) => self.subbytes(whole, &bytes[part]),
                    None => Ok(i64::from(bytes[self.position(index, bytes.len())?]).into()),
                }
            }
            _ => fail!(Type, "cannot index {}", target.type_name()),
        }
    }

    pub(crate) fn primitive_put(&mut self, target: Value, index: Value, value: Value) -> Outcome<()> {
        match target.view() {
            View::List(list) => self.position(index, list.len()).map(|at| self.set_item(list, at, value)),
            View::Map(map) => self.map_insert(map, index, value).map(drop),
            View::Str(_) => fail!(Type, "cannot assign to a character: a String is immutable"),
            View::Bytes(_) => fail!(Type, "cannot assign to a byte: Bytes are immutable"),
            _ => fail!(Type, "cannot assign to an index of {}", target.type_name()),
        }
    }

    pub(crate) fn primitive_contains(&mut self, container: Value, item: Value) -> Outcome<bool> {
        match container.view() {
            View::List(list) => Ok(self.find_equal(list, item)?.is_some()),
            View::Map(map) => Ok(self.map_get(map, item)?.is_some()),
            View::Range(range) => {
                let item = self.unwrap(item)?;
                self.between(item, range.start.into(), range.end.into(), range.inclusive)
            }
            View::Str(text) => match self.unwrap(item)?.as_str() {
                Some(part) => Ok(self.find_text(text.as_str(), part.as_str())?.is_some()),
                None => fail!(Type, "a String can contain only a String, not {}", item.type_name()),
            },
            View::Bytes(bytes) => self.bytes_contain(bytes.as_slice(), item),
            _ => fail!(Type, "cannot look for a value in {}", container.type_name()),
        }
    }

    /// False for a value that cannot be compared with the bounds.
    pub(crate) fn between(
        &mut self,
        value: Value,
        low: Value,
        high: Value,
        inclusive: bool,
    ) -> Outcome<bool> {
        if [value, low, high].iter().any(|it| it.as_host().is_some()) {
            return self.between_variants(value, (low, high), inclusive);
        }
        let comparable = |bound: Value| {
            value.as_number().and(bound.as_number()).is_some()
                || value.as_str().and(bound.as_str()).is_some()
                || value.as_bytes().and(bound.as_bytes()).is_some()
        };
        Ok(comparable(low)
            && comparable(high)
            && self.scalar_order(value, low)?.is_some_and(Ordering::is_ge)
            && self
                .scalar_order(value, high)?
                .is_some_and(|order| order.is_lt() || inclusive && order.is_eq()))
    }
}

impl Vm {
    #[cold]
    pub(crate) fn missing_key(&mut self, map: Rec<Map>, key: Value) -> Stop {
        let Some(key) = key.as_str() else {
            let mut text = key.as_bytes().map_or_else(String::new, |bytes| bytes.excerpt());
            write_scalar(&mut text, key);
            return Stop::error(ErrorKind::Missing, format!("the map has no key {text}"));
        };
        let keys: Vec<_> = map.iter().take(500).filter_map(|(key, _)| key.as_str()).collect();
        if let Err(limit) = self.spend(SUGGESTION_FUEL * keys.len()) {
            return limit;
        }
        let near = suggestion(key.as_str(), keys.iter().map(|key| key.as_str()));
        Stop::error(ErrorKind::Missing, format!("the map has no key {}{near}", quoted(key.as_str())))
    }
}
