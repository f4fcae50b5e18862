//! Where the two sides of a failed comparison differ, path by path.

use std::collections::HashSet;

use phiscript_runtime::{Approximation, Error, Mode, Outcome, Value, View, Vm};
use phiscript_syntax::{is_identifier, quote};

const MOST_LINES: usize = 20;
/// Below this depth, two values that differ are shown whole. It bounds the recursion.
const MOST_DEPTH: usize = 40;
/// The characters of a value that are shown.
const WIDTH: usize = 60;
const SHOWN: Approximation =
    Approximation { depth: 3, lazy_depth: 3, fuel: 1_000_000, total_fuel: 5_000_000 };

#[derive(Default)]
struct Differences {
    lines: Vec<String>,
    /// The pairs on the way down, so that a cycle is followed once.
    open: HashSet<[Option<usize>; 2]>,
}

/// None unless `error` is that of an `assert` that ends in `==`.
pub fn lines(vm: &mut Vm, error: &Error) -> Vec<String> {
    let (Some([left, right]), mut found) = (vm.compared(error), Differences::default()) else {
        return Vec::new();
    };
    let outcome = vm.enter(|vm| {
        let sides = [vm.open(&left)?, vm.open(&right)?];
        found.add(vm, "", sides)
    });
    if found.lines.len() > MOST_LINES {
        found.lines.truncate(MOST_LINES);
        found.lines.push("… and more".to_owned());
    }
    found
        .lines
        .extend(outcome.err().map(|error| format!("the rest cannot be compared: {}", error.message())));
    found.lines
}

impl Differences {
    /// The sides are known to differ.
    fn add(&mut self, vm: &mut Vm, path: &str, sides: [Value; 2]) -> Outcome<()> {
        let (pins, pair) = (vm.pin_count(), sides.map(Value::address));
        if self.open.contains(&pair) {
            return Ok(());
        }
        let [left, right] = [plain(vm, sides[0])?, plain(vm, sides[1])?];
        let parts = if self.open.len() < MOST_DEPTH { parts(vm, left, right)? } else { None };
        if let Some(parts) = parts {
            let (before, mut is_explained) = (self.lines.len(), false);
            self.open.insert(pair);
            for key in parts {
                if self.lines.len() > MOST_LINES {
                    break;
                }
                is_explained |= self.add_part(vm, path, [left, right], key)?;
            }
            self.open.remove(&pair);
            if !is_explained && self.lines.len() == before {
                self.line(path, "the data is the same; they differ by a `var`, a method or `eq`".to_owned());
            }
        } else {
            let text = contrast(vm, left, right)?;
            self.line(path, text);
        }
        vm.unpin_to(pins);
        Ok(())
    }

    /// Tells whether the sides differ at `key`.
    fn add_part(&mut self, vm: &mut Vm, path: &str, sides: [Value; 2], key: Key) -> Outcome<bool> {
        let pins = vm.pin_count();
        let mut read = |side: usize| key.is_in[side].then(|| part(vm, sides[side], key.value)).transpose();
        let (left, right) = (read(0)?, read(1)?);
        if let Some((left, right)) = left.zip(right)
            && vm.complete(|vm| vm.equal(left, right))?
        {
            vm.unpin_to(pins);
            return Ok(false);
        }
        let path = match key
            .value
            .as_str()
            .filter(|name| sides[0].as_map().is_none() && is_identifier(name.as_str()))
        {
            Some(name) if path.is_empty() => name.as_str().to_owned(),
            Some(name) => format!("{path}.{}", name.as_str()),
            None => format!("{path}[{}]", shown(vm, key.value)?),
        };
        match (left, right) {
            (Some(left), Some(right)) => self.add(vm, &path, [left, right])?,
            (Some(left), None) => self.line(&path, format!("only on the left: {}", shown(vm, left)?)),
            (None, right) => {
                self.line(&path, format!("only on the right: {}", shown(vm, right.unwrap_or(Value::NULL))?));
            }
        }
        vm.unpin_to(pins);
        Ok(true)
    }

    fn line(&mut self, path: &str, text: String) {
        self.lines.push(if path.is_empty() { text } else { format!("{path}: {text}") });
    }
}

/// An index, a map's key or an attribute's name, and which sides have it.
#[derive(Clone, Copy)]
struct Key {
    value: Value,
    is_in: [bool; 2],
}

/// The keys of two containers of one kind, pinned.
fn parts(vm: &mut Vm, left: Value, right: Value) -> Outcome<Option<Vec<Key>>> {
    let mut keys: Vec<Key> = Vec::new();
    let [of_left, of_right] = match (left.view(), right.view()) {
        (View::List(left), View::List(right)) => {
            let key =
                |at: usize| Key { value: (at as i64).into(), is_in: [at < left.len(), at < right.len()] };
            return Ok(Some((0..left.len().max(right.len())).map(key).collect()));
        }
        (View::Map(left), View::Map(right)) => {
            [left, right].map(|map| map.iter().map(|(key, _)| key).collect())
        }
        (View::Object, View::Object) => [names(vm, left)?, names(vm, right)?],
        _ => return Ok(None),
    };
    // A map of the script's own compares keys as the language does.
    let places = vm.new_map()?;
    vm.pin(places.into())?;
    for (side, value) in of_left.iter().map(|key| (0, *key)).chain(of_right.iter().map(|key| (1, *key))) {
        match vm.map_get(places, value)?.and_then(Value::as_int) {
            Some(place) => keys[place as usize].is_in[side] = true,
            None => {
                vm.map_insert(places, value, (keys.len() as i64).into())?;
                keys.push(Key { value, is_in: [side == 0, side == 1] });
            }
        }
    }
    Ok(Some(keys))
}

fn names(vm: &mut Vm, object: Value) -> Outcome<Vec<Value>> {
    let names = vm.complete(|vm| vm.keys(object))?;
    vm.pin(names)?;
    Ok(names.as_list().map_or(Vec::new(), |names| names.iter().collect()))
}

/// Pinned, like the result of `plain`.
fn part(vm: &mut Vm, container: Value, key: Value) -> Outcome {
    let value = vm.complete(|vm| match container.is_object() {
        true => vm.attribute_name(key).and_then(|name| vm.get(container, name)),
        false => vm.index(container, key),
    })?;
    vm.pin(value).map(|_| value)
}

fn plain(vm: &mut Vm, value: Value) -> Outcome {
    let value = vm.complete(|vm| vm.plain(value))?;
    vm.pin(value).map(|_| value)
}

/// Long strings are shown from a little before their first difference.
fn contrast(vm: &mut Vm, left: Value, right: Value) -> Outcome<String> {
    let Some((left, right)) = left.as_str().zip(right.as_str()) else {
        return Ok(format!("{} != {}", shown(vm, left)?, shown(vm, right)?));
    };
    let common = left.as_str().chars().zip(right.as_str().chars()).take_while(|(a, b)| a == b).count();
    let skipped = if common > WIDTH - 10 { common - 20 } else { 0 };
    let [left, right] = [left, right].map(|text| {
        let rest: String = text.as_str().chars().skip(skipped).take(WIDTH + 1).collect();
        format!("{}{}", if skipped > 0 { "…" } else { "" }, quote(&cut(&rest)))
    });
    Ok(format!("{left} != {right}"))
}

fn shown(vm: &mut Vm, value: Value) -> Outcome<String> {
    let text = vm.complete(|vm| vm.show(&[value], Mode::Approximate(SHOWN)))?.as_str();
    let text = cut(text.as_ref().map_or("", |text| text.as_str()));
    Ok(if value.as_str().is_some() { quote(&text) } else { text })
}

fn cut(text: &str) -> String {
    text.char_indices().nth(WIDTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
