//! Dropping repeats. Keys that a map takes go into one. The others are compared only where their fingerprints agree.

use phiscript_runtime::{Args, Docs, Outcome, Script, Vm};

/// `fingerprints` gives a hash for each item of a list, or `null` for one that may equal anything.
static UNIQUE_BY: Script = Script::new(
    "fn unique_by(list, key, fingerprints) {
      let [scalars, others, places, kept] = [Map(), [], [], []]
      for item in list {
        let name = key(item)
        if name is String || name is Number && name == name || name is Bool || name == null {
          if scalars.insert(name, true) == null { kept.push(item) }
        } else {
          others.push(name)
          places.push(kept.len())
          kept.push(item)
        }
      }
      if others.len() < 2 { return kept }

      let [by_hash, without_hash, all, drops] = [Map(), [], [], [false].repeat(kept.len())]
      for index, hash in fingerprints(others) {
        let name = others[index]
        let alike = if hash == null { all } else { by_hash.get(hash) }
        if alike != null && name in alike || hash != null && name in without_hash {
          drops[places[index]] = true
          continue
        }
        all.push(name)
        if hash == null {
          without_hash.push(name)
        } else if alike == null {
          by_hash[hash] = [name]
        } else {
          alike.push(name)
        }
      }
      [item for index, item in kept if !drops[index]]
    }",
);

pub(super) fn unique_by(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    if let Some(kept) = vm.answer() {
        return Ok(kept);
    }
    let docs = Docs { signature: "(items: List<Any>) -> List<Int?>".into(), ..Docs::default() };
    let (helper, fingerprints) =
        (vm.helper(&UNIQUE_BY)?, vm.new_native("", docs, fingerprints, Box::new(()))?);
    vm.ask(helper, &[super::this(args)?.into(), args.get(0), fingerprints.into()])
}

fn fingerprints(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let items = args.list(vm, 0)?;
    Ok(vm.fingerprints(items)?.into())
}
