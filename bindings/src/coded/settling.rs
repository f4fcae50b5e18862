//! Holds what a script wrote against what the Rust value has made of it, so that no type drops a write in silence.

use std::collections::{HashMap, VecDeque};

use phiscript_runtime::{Outcome, View, Vm, fail};

use super::plain::{Detail, Parts, Shape, deeper, fingerprint};
use crate::Raw;
use crate::convert::about;
use crate::convert::collections::key_text;

/// Which differences are only the type's way of writing the same value.
#[derive(Clone, Copy)]
pub struct Leniency {
    /// `"0::1"` may come back as `"::1"`.
    pub respells: bool,
    pub omits: Omits,
}

/// The values of the attributes that may be left out, as `skip_serializing_if` does.
#[derive(Clone, Copy, PartialEq)]
pub enum Omits {
    Nothing,
    Null,
    /// `null`, `false`, zero, and what has no parts or no text.
    Empty,
}

impl Leniency {
    /// The data that scripts see from now on: the values of `stored`, in the order and with the keys of `written`.
    /// A `HashSet` is shuffled each time that it is made, and a loop over it must not notice.
    pub(super) fn settle(self, vm: &mut Vm, written: Raw, stored: Raw, depth: usize) -> Outcome<Raw> {
        if written.same(stored) {
            return Ok(stored);
        }
        let given = Parts::of(vm, written)?.filter(|given| !given.has_decoratee());
        match (given, Parts::of_encoded(vm, stored)?) {
            (Some(given), Some(kept)) if given.shape == Shape::List && kept.shape == Shape::List => {
                self.items(vm, given, kept, deeper(depth)?)
            }
            (Some(given), Some(kept)) if given.shape != Shape::List && kept.shape != Shape::List => {
                self.entries(vm, given, kept, deeper(depth)?)
            }
            (None, Some(kept)) if !is_scalar(written) => has_names_of(vm, &kept, written).map(|()| stored),
            // A function or a host value is a conversion's own business.
            (None, None) if !is_scalar(written) => Ok(stored),
            (_, None) if !is_scalar(stored) || self.are_alike(written, stored) => Ok(stored),
            _ => fail!(Data, "the Rust type would turn {} into {}", brief(written), brief(stored)),
        }
    }

    fn are_alike(self, written: Raw, stored: Raw) -> bool {
        match (written.view(), stored.view()) {
            (View::Str(_), View::Str(_)) => self.respells,
            (View::Int(int), View::Float(float)) | (View::Float(float), View::Int(int)) => {
                float.fract() == 0.0 && float as i128 == i128::from(int)
            }
            // An `f32` rounds.
            (View::Float(a), View::Float(b)) => a as f32 == b as f32 || a.is_nan() && b.is_nan(),
            _ => false,
        }
    }

    fn items(self, vm: &mut Vm, mut given: Parts, kept: Parts, depth: usize) -> Outcome<Raw> {
        let (wanted, len) = (given.entries.len(), kept.entries.len());
        if wanted != len {
            fail!(Data, "the Rust type would turn these {wanted} items into {len}");
        }
        let partners = partners(vm, &given, &kept, depth)?;
        for (index, ((_, item), partner)) in given.entries.iter_mut().zip(partners).enumerate() {
            *item = self
                .settle(vm, *item, kept.entries[partner].1, depth)
                .map_err(|stop| about(stop, || format!("item {index}")))?;
        }
        given.assemble(vm)
    }

    fn entries(self, vm: &mut Vm, given: Parts, kept: Parts, depth: usize) -> Outcome<Raw> {
        let mut unmatched: HashMap<_, _> =
            kept.entries.iter().map(|entry| (spelling(entry.0), *entry)).collect();
        let mut entries = Vec::new();
        for (key, item) in given.entries {
            // A name will do for the number that it spells, and the other way round.
            let (text, is_name) = spelling(key);
            let found =
                unmatched.remove(&(text.clone(), is_name)).or_else(|| unmatched.remove(&(text, !is_name)));
            entries.push(match found {
                Some((key, stored)) => {
                    let settled = self.settle(vm, item, stored, depth);
                    (key, settled.map_err(|stop| about(stop, || key_text(key)))?)
                }
                None if is_name && self.may_omit(vm, item)? => (key, item),
                None => fail!(Data, "the Rust type would drop {}", key_text(key)),
            });
        }
        entries.extend(kept.entries.iter().filter(|(key, _)| unmatched.contains_key(&spelling(*key))));
        // Serde cannot always tell an empty map from an empty object.
        let shape = if entries.is_empty() && given.shape == Shape::Map { Shape::Map } else { kept.shape };
        Parts { shape, entries }.assemble(vm)
    }

    fn may_omit(self, vm: &mut Vm, value: Raw) -> Outcome<bool> {
        Ok(match value.view() {
            View::Null => self.omits != Omits::Nothing,
            _ if self.omits != Omits::Empty => false,
            View::Bool(truth) => !truth,
            View::Int(_) | View::Float(_) => value.as_number() == Some(0.0),
            View::Str(text) => text.as_str().is_empty(),
            View::Bytes(bytes) => bytes.as_slice().is_empty(),
            _ => Parts::of(vm, value)?.is_some_and(|parts| parts.entries.is_empty()),
        })
    }
}

/// For each item of `given`, the index of the one in `kept` that it has become: an equal one, or else the next that
/// is left.
fn partners(vm: &mut Vm, given: &Parts, kept: &Parts, depth: usize) -> Outcome<Vec<usize>> {
    let mut prints = |parts: &Parts| -> Outcome<Vec<u64>> {
        parts.entries.iter().map(|(_, item)| fingerprint(vm, *item, Detail::Contents, depth)).collect()
    };
    let (given, kept) = (prints(given)?, prints(kept)?);
    let mut moved = HashMap::<u64, VecDeque<usize>>::new();
    for index in (0..kept.len()).filter(|index| given[*index] != kept[*index]) {
        moved.entry(kept[index]).or_default().push_back(index);
    }
    let equal = |(index, print): (usize, &u64)| match kept[index] == *print {
        true => Some(index),
        false => moved.get_mut(print)?.pop_front(),
    };
    let equals: Vec<_> = given.iter().enumerate().map(equal).collect();
    let mut left: Vec<_> = moved.into_values().flatten().collect();
    left.sort_unstable();
    let mut left = left.into_iter();
    Ok(equals.into_iter().filter_map(|equal| equal.or_else(|| left.next())).collect())
}

/// Of an object that has code, only the names can be checked without running any.
fn has_names_of(vm: &mut Vm, kept: &Parts, written: Raw) -> Outcome<()> {
    if kept.shape != Shape::Object {
        return Ok(());
    }
    for name in vm.listing(written)?.iter() {
        vm.spend(kept.entries.len())?;
        if !kept.entries.iter().any(|(key, _)| key.same(name)) {
            fail!(Data, "the Rust type would drop {}", key_text(name));
        }
    }
    Ok(())
}

fn is_scalar(value: Raw) -> bool {
    matches!(
        value.view(),
        View::Null | View::Bool(_) | View::Int(_) | View::Float(_) | View::Str(_) | View::Bytes(_)
    )
}

/// A key's text, and whether it is a string.
fn spelling(key: Raw) -> (String, bool) {
    key.as_str().map_or_else(|| (brief(key), false), |text| (text.as_str().to_owned(), true))
}

fn brief(value: Raw) -> String {
    match value.view() {
        View::Null => "null".into(),
        View::Bool(truth) => truth.to_string(),
        View::Float(float) => format!("{float:?}"),
        View::Int(_) | View::Str(_) => key_text(value),
        View::Object => "an object".into(),
        _ => format!("a {}", value.type_name()),
    }
}
