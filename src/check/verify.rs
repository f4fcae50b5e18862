//! Checks the types of a live value that the host is about to use as an interface.

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::{Arc, Weak};

use phiscript_bindings::Raw;
use phiscript_checker::api::{Api, ItemKind, TYPE_ITSELF, Type};
use phiscript_checker::live::{Attribute, Attributes, Method, Rest, Script};
use phiscript_runtime::{Class, Docs, Glimpse, MethodOutline, Outcome, Outline, Realm, Rec, Vm};
use phiscript_syntax::Source;

use super::{Finding, describe};

/// The methods that have passed, by a hash of all that the checker was told.
///
/// A refusal is not kept, since a later `extend` may cure it. The weak pointer holds neither text nor code, and keeps
/// another source from getting the address that went into the hash.
#[derive(Default)]
struct Passed(HashMap<u64, Option<Weak<Source>>>);

const MOST_REMEMBERED: usize = 1024;

/// One method of the value, ready for the checker.
struct Trial {
    method: Method,
    /// None for a native.
    source: Option<Arc<Source>>,
    realm: Rec<Realm>,
}

/// Fails if some method of `object` fails at every call with the types of `interface`. The caller has pinned `object`,
/// and checked its names and argument counts.
pub(crate) fn verify_types(vm: &mut Vm, object: Raw, interface: Rec<Class>) -> Outcome<()> {
    if object.as_host().is_some_and(|host| host.class == interface) {
        return Ok(());
    }
    vm.with_pins(|vm| {
        // The methods mostly share a file, so what was made for one is kept for the next.
        let mut prepared: Option<(Trial, Script, Api)> = None;
        for requirement in interface.requirements.get().into_iter().flatten() {
            let Some(trial) = trial(vm, object, interface, requirement.name)? else { continue };
            let passed = &vm.state::<Passed>().0;
            let key = passed.hasher().hash_one((&trial.method, trial.setting(), interface.address()));
            if passed.contains_key(&key) {
                continue;
            }
            let (script, api) = match prepared.take() {
                Some((last, script, api)) if last.setting() == trial.setting() => (script, api),
                _ => (trial.script(), lasting_api(vm, trial.realm)?),
            };
            if let Some(finding) = script.error_of(&trial.method, &api) {
                let finding = Finding(finding);
                return Err(if trial.source.is_some() {
                    finding.to_error()
                } else {
                    finding.to_unplaced_error()
                }
                .into());
            }
            let passed = &mut vm.state::<Passed>().0;
            if passed.len() >= MOST_REMEMBERED {
                passed.clear();
            }
            passed.insert(key, trial.source.as_ref().map(Arc::downgrade));
            prepared = Some((trial, script, api));
        }
        Ok(())
    })
}

impl Trial {
    /// Tells apart files and realms.
    fn setting(&self) -> (Option<*const Source>, usize) {
        (self.source.as_ref().map(Arc::as_ptr), self.realm.address())
    }

    fn script(&self) -> Script {
        Script::new(self.source.clone().unwrap_or_else(|| Arc::new(Source::new("", ""))))
    }
}

fn trial(vm: &mut Vm, object: Raw, interface: Rec<Class>, name: &str) -> Outcome<Option<Trial>> {
    let outline = vm.complete(|vm| vm.name(name).and_then(|name| vm.outline_method(object, name)))?;
    let (function, source, realm, around) = match outline {
        None => return Ok(None),
        Some(MethodOutline::Script { source, span, realm, around }) => {
            (Attribute::Script(span), Some(source), realm, around)
        }
        Some(MethodOutline::Native(native)) => {
            let item = describe::documented(name.to_owned(), &native.docs, false);
            (Attribute::Described(item), None, vm.main_realm()?, None)
        }
    };
    vm.pin(Raw::opaque(realm))?;
    let [receiver, holder, below] = match around.as_deref() {
        Some([receiver, holder, below]) => {
            [attributes(vm, receiver)?, attributes(vm, holder)?, attributes(vm, below)?]
        }
        None => Default::default(),
    };
    let (interface, name) = (interface.name.to_string(), name.to_owned());
    Ok(Some(Trial { method: Method { interface, name, function, receiver, holder, below }, source, realm }))
}

fn attributes(vm: &mut Vm, outline: &Outline) -> Outcome<Attributes> {
    let mut listed = Vec::new();
    for (name, glimpse) in &outline.attributes {
        let name = name.as_str().to_owned();
        let attribute = match *glimpse {
            Glimpse::Sibling(span) => Attribute::Script(span),
            Glimpse::Value(value) => Attribute::Described(describe::shallow_item(vm, name.clone(), value)?),
            Glimpse::Unknown => {
                Attribute::Described(describe::documented(name.clone(), &Docs::default(), false))
            }
        };
        listed.push((name, attribute));
    }
    let rest = match outline.host {
        Some(class) => Rest::Host(class.name.to_string()),
        None if outline.is_whole => Rest::Nothing,
        None => Rest::Unknown,
    };
    Ok(Attributes { listed, rest })
}

/// The API without the types of global values, which the host may replace before it calls the method.
fn lasting_api(vm: &mut Vm, realm: Rec<Realm>) -> Outcome<Api> {
    let mut api = describe::api(vm, realm)?;
    for global in &mut api.globals {
        if let ItemKind::Value { ty, .. } = &mut global.kind
            && !matches!(ty, Type::Named(name) if name.starts_with(TYPE_ITSELF))
        {
            *ty = Type::Any;
        }
    }
    Ok(api)
}
