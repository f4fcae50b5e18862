//! The module `random`. The generator is SplitMix64, whose draws can be computed in any order. It is
//! written out here because its numbers must never change.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Library, Module, Outcome, View, Vm, fail};

use crate::table::{definitions, optional_int, phi};
use crate::text::buffer::pieces;

const DOC: &str = "Numbers that look random and follow from a seed, which is an `Int` or a `String`. They are the \
same on every machine and in every release, and they are no good for secrets.";

pub(crate) static LIBRARY: Library =
    Library { globals: &[], modules: &[Module { name: "random", doc: DOC, members: MEMBERS }], types: &[] };

static MEMBERS: &[Definition] = definitions! { Static;
    /// A generator, with the methods `int(range)`, `float()`, `bool(chance = 0.5)`, `choice(list)`,
    /// `shuffled(list)` and `sample(list, count)`. The last two give new lists.
    /// ```phi
    /// let dice = random.new(7)
    /// print(dice.int(1..=6), dice.int(1..=6), dice.choice(["a", "b"])) // expect: 3 1 b
    /// print(dice.shuffled([1, 2, 3, 4]), dice.sample([1, 2, 3, 4], 2), dice.bool(1.0)) // expect: [3, 1, 2, 4] [2, 1] true
    /// ```
    new "(seed: Int | String) -> Object" = phi!(r#"
        fn new(seed) {
          random.float(seed)
          var draws = 0
          fn draw() { draws += 1; draws - 1 }
          seal({
            fn int(range) = random.int(seed, range, draw())
            fn float() = random.float(seed, draw())
            fn bool(chance = null) = float() < (chance ?? 0.5)
            fn choice(list) = if list.len() == 0 { null } else { list[int(0..list.len())] }
            fn shuffled(list) = sample(list, list.len())
            fn sample(list, count) {
              let is_indexed = type_of(list) == "List" || type_of(list) == "Range"
              if is_indexed && count is Int && count >= 0 && count < list.len() / 8 {
                // The same swaps as below, but only the items that they move are written down.
                let moved = Map()
                return [do {
                  let other = int(index..list.len())
                  let chosen = moved.get(other) ?? other
                  moved[other] = moved.get(index) ?? index
                  list[chosen]
                } for index in 0..count]
              }
              let items = [item for item in list]
              for index in 0..count.min(items.len()) { items.swap(index, int(index..items.len())) }
              items.take(count)
            }
          })
        }"#);

    /// An integer of `range`. It keeps no state, so it suits a formula: `draw` picks among a seed's numbers.
    /// ```phi
    /// print(random.int("backup", 0..60), random.int("backup", 0..60, 1)) // expect: 59 53
    /// ```
    int "(seed: Int | String, range: Range, draw?: Int) -> Int" = Native(int);

    /// A number from 0.0 up to, but not, 1.0. It keeps no state either.
    /// ```phi
    /// print(random.float(7).to_fixed(3)) // expect: 0.390
    /// ```
    float "(seed: Int | String, draw?: Int) -> Float" = Native(|vm, args| {
        Ok(((drawn(vm, args, 1)? >> 11) as f64 / (1u64 << 53) as f64).into())
    });
};

fn split_mix(seed: u64, draw: u64) -> u64 {
    let state = seed.wrapping_add(draw.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}

/// The 64 random bits that follow from the seed, which is argument 0, and the draw, which is argument `index`.
fn drawn(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<u64> {
    let draw = optional_int(vm, args, index)?.unwrap_or(0) as u64;
    let seed = match vm.unwrap(args.get(0))?.view() {
        View::Int(seed) => seed as u64,
        // A string becomes a number by its FNV-1a hash.
        View::Str(text) => pieces(text.as_str()).try_fold(0xcbf2_9ce4_8422_2325, |hash, piece| {
            let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            vm.spend(piece.len() / 2).map(|()| piece.bytes().fold(hash, step))
        })?,
        _ => fail!(Type, "a seed must be an Int or a String, not {}", args.get(0).type_name()),
    };
    Ok(split_mix(seed, draw))
}

fn int(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let Some(range) = vm.unwrap(args.get(1))?.as_range() else { return Err(args.wrong_type(1, "a Range")) };
    let (first, count) = (drawn(vm, args, 2)?, range.count());
    if count == 0 {
        fail!(Range, "cannot draw from {}: it is empty", **range);
    }
    // Lemire's method: the high half of `bits * count` is the result. A few values of `bits` would make some
    // integers likelier than others; the low half shows which, and those are drawn again.
    let (mut bits, mut again) = (first, 0);
    while u128::from((u128::from(bits) * count) as u64) < (1 << 64) % count {
        (bits, again) = (split_mix(first, again), again + 1);
    }
    Ok(range.start.wrapping_add_unsigned(((u128::from(bits) * count) >> 64) as u64).into())
}
