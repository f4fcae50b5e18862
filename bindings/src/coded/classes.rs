//! What scripts can do with a node: an object's attributes, and the methods of a list or a map.

use std::cell::Cell;
use std::sync::Arc;

use phiscript_runtime::{
    Args, Builtin, Class, ClassKind, Docs, Dynamic, Foreign, Host, Member, NativeFn, Outcome, Rec, Role,
    Root, Round, Script, User, Vm, fail,
};

use super::document::{Access, Node, State, Status};
use super::plain::{Parts, Shape};
use crate::Raw;
use crate::convert::{about_argument, mismatch};

/// The class of each shape. They have no key in the machine, which keeps them out of the engine's API.
#[derive(Default)]
struct Classes([Option<Root>; 3]);

pub(super) fn node_kind(
    vm: &mut Vm,
    shape: Shape,
    access: &'static dyn Access,
) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    let known = vm.state::<Classes>().0[shape as usize].clone();
    let class = match known.map(|root| vm.open(&root)).transpose()?.and_then(Raw::as_class) {
        Some(class) => class,
        None => vm.unlimited(|vm| new_class(vm, shape))?,
    };
    Ok((class, Box::new(State { shape, access, status: Cell::new(Status::Bound) })))
}

fn new_class(vm: &mut Vm, shape: Shape) -> Outcome<Rec<Class>> {
    let (name, stands_for, methods) = match shape {
        Shape::List => ("List<Any>", Some(Builtin::List), LIST),
        Shape::Map => ("Map<Any, Any>", Some(Builtin::Map), MAP),
        // It has no methods, so that none can hide a key.
        Shape::Object => ("Object", None, &[][..]),
    };
    let class = vm.new_class(name, "", ClassKind::Host, None)?;
    class.stands_for.set(stands_for);
    if shape == Shape::Object {
        class.set_dynamic(Arc::new(Attributes));
    }
    for &(name, signature, call) in methods {
        let docs = Docs { signature: signature.into(), text: "".into() };
        let native = vm.new_native(name, docs, call, Box::new(()))?;
        vm.define(class, name, Member { role: Role::Method, value: native.into(), setter: None })?;
    }
    vm.state::<Classes>().0[shape as usize] = Some(vm.root(class.into()));
    Ok(class)
}

fn node(value: impl Into<Raw>) -> Outcome<Node> {
    let value = value.into();
    Node::of(value).ok_or_else(|| mismatch("a part of a host's field", value))
}

fn parts(vm: &mut Vm, this: Rec<Host>) -> Outcome<Parts> {
    let node = node(this)?;
    let content = node.read(vm, User::HOST)?;
    node.parts_in(vm, content)
}

impl Foreign for State {
    fn plain(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        parts(vm, this)?.data(vm).map(Some)
    }

    fn stands_for_object(&self) -> bool {
        self.shape == Shape::Object
    }

    /// A script's own objects cannot be changed or given keys, so the copy is made of nodes too.
    fn copy(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let node = node(this)?;
        let copy = node.snapshot(vm).and_then(|data| node.document.loosened(vm, data))?;
        Ok(Some(if self.shape == Shape::Object { copy } else { vm.plain(copy)? }))
    }

    /// A loop over a map visits the keys that it has now, as one over any host's map does.
    fn begin_loop(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome {
        if self.shape == Shape::List {
            return Ok(Raw::NULL);
        }
        let keys: Vec<_> = parts(vm, this)?.entries.into_iter().map(|(key, _)| key).collect();
        vm.new_list(&keys).map(Raw::from)
    }

    fn round(&self, vm: &mut Vm, this: Rec<Host>, keys: Raw, position: usize) -> Outcome<Option<Round>> {
        let content = node(this)?.read(vm, User::HOST)?;
        vm.spend(2)?;
        let Some((map, keys)) = content.as_map().zip(keys.as_list()) else {
            let item = content.as_list().and_then(|list| list.get(position));
            return Ok(item.map(|item| Round { next: position + 1, key: (position as i64).into(), item }));
        };
        for (key, next) in (position..).map_while(|index| keys.get(index)).zip(position + 1..) {
            vm.spend(1)?;
            if let Some(item) = vm.map_get(map, key)? {
                return Ok(Some(Round { next, key, item }));
            }
        }
        Ok(None)
    }
}

struct Attributes;

impl Dynamic for Attributes {
    fn get(&self, vm: &mut Vm, this: Rec<Host>, name: &str) -> Outcome<Option<Raw>> {
        let Some(map) = node(this)?.read(vm, User::HOST)?.as_map() else { return Ok(None) };
        let key = vm.name(name)?;
        vm.map_get(map, key.into())
    }

    fn set(&self, vm: &mut Vm, this: Rec<Host>, name: &str, value: Raw) -> Outcome<()> {
        let key = vm.name(name)?;
        node(this)?.put(vm, User::HOST, key.into(), value).map(drop)
    }

    fn insert(&self, vm: &mut Vm, this: Rec<Host>, name: &str, value: Raw) -> Outcome<bool> {
        self.set(vm, this, name, value).map(|()| true)
    }

    fn names(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Vec<String>> {
        let keys = parts(vm, this)?.entries.into_iter().filter_map(|(key, _)| key.as_str());
        Ok(keys.map(|key| key.as_str().to_owned()).collect())
    }
}

/// The receiver's content. It is only to be read, and no script may get it.
fn content(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    node(args.this)?.read(vm, User::argument(args, None))
}

fn len(vm: &mut Vm, args: &Args<'_>) -> Outcome<usize> {
    let content = content(vm, args)?;
    Ok(content.as_list().map(|list| list.len()).or(content.as_map().map(|map| map.len())).unwrap_or(0))
}

fn at(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let key = vm.unwrap(args.get(0))?;
    content(vm, args).and_then(|content| vm.index(content, key))
}

/// The item at the index that `pick` chooses by the length, or `null`.
fn item(vm: &mut Vm, args: &Args<'_>, pick: impl FnOnce(usize) -> Option<usize>) -> Outcome {
    Ok(content(vm, args)?.as_list().and_then(|list| list.get(pick(list.len())?)).unwrap_or(Raw::NULL))
}

fn entry(vm: &mut Vm, args: &Args<'_>) -> Outcome<Option<Raw>> {
    content(vm, args)?.as_map().map_or(Ok(None), |map| vm.map_get(map, args.get(0)))
}

fn put(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let key = vm.unwrap(args.get(0))?;
    node(args.this)?.put(vm, User::argument(args, None), key, args.get(1))
}

/// Calls `method` with a draft and the arguments. The one at the index `stored` goes into the data.
fn change(vm: &mut Vm, args: &Args<'_>, method: &'static Script, stored: Option<usize>) -> Outcome {
    let node = node(args.this)?;
    vm.with_pins(|vm| {
        let mut given: Vec<_> = args.iter().collect();
        if let Some(index) = stored {
            given[index] = node.admit(vm, given[index]).map_err(|stop| about_argument(stop, args, stored))?;
        }
        node.edit(vm, User::argument(args, None), |vm, draft| {
            given.insert(0, draft);
            vm.helper(method).and_then(|method| vm.call(method, &given))
        })
    })
}

/// A method that the library's own does, on a draft.
macro_rules! changing {
    ($name:ident($($parameter:ident),*) $(, stores $index:literal)?) => {
        (stringify!($name), stringify!(($($parameter),*)), |vm, args| {
            static METHOD: Script = Script::new(concat!(
                "fn ", stringify!($name), stringify!((draft $(, $parameter)*)),
                " = draft.", stringify!($name), stringify!(($($parameter),*))
            ));
            change(vm, args, &METHOD, None $(.or(Some($index)))?)
        })
    };
}

/// `choose` takes the list and the callback, and gives the items that it saw and those to keep, in their new order. It
/// runs before the edit, so it holds no lock. Items that have been pushed since stay at the end.
fn rearrange(vm: &mut Vm, args: &Args<'_>, choose: &'static Script) -> Outcome {
    let choice = crate::stored::choice(vm, args, choose)?;
    let part = |index: usize| choice.as_list()?.get(index)?.as_list();
    let (Some(seen), Some(kept)) = (part(0), part(1)) else { unreachable!("`choose` gives two lists") };
    vm.with_pins(|vm| {
        vm.pin(choice)?;
        node(args.this)?.edit(vm, User::argument(args, None), |vm, draft| {
            let Some(draft) = draft.as_list() else { return Ok(Raw::NULL) };
            if draft.len() < seen.len()
                || !seen.iter().zip(draft.iter()).all(|(before, now)| before.same(now))
            {
                fail!(Access, "the list was changed while `{}` was working on it", args.native.name);
            }
            let items: Vec<_> = kept.iter().chain(draft.iter().skip(seen.len())).collect();
            vm.truncate(draft, 0);
            items.into_iter().try_for_each(|item| vm.push(draft, item)).map(|()| Raw::NULL)
        })
    })
}

macro_rules! rearranging {
    ($name:ident($callback:ident), $text:literal) => {
        (stringify!($name), stringify!(($callback)), |vm, args| {
            static CHOOSE: Script =
                Script::new(concat!("fn ", stringify!($name), stringify!((list, $callback)), $text));
            rearrange(vm, args, &CHOOSE)
        })
    };
}

/// Each with its name and signature. The library's other natives work on a snapshot, so all that change one are here.
type Methods = &'static [(&'static str, &'static str, NativeFn)];

const LIST: Methods = &[
    ("len", "()", |vm, args| Ok((len(vm, args)? as i64).into())),
    ("is_empty", "()", |vm, args| Ok((len(vm, args)? == 0).into())),
    ("first", "()", |vm, args| item(vm, args, |_| Some(0))),
    ("last", "()", |vm, args| item(vm, args, |len| len.checked_sub(1))),
    ("get", "(index)", |vm, args| args.int(vm, 0).and_then(|at| item(vm, args, |_| at.try_into().ok()))),
    ("at", "(index)", at),
    ("put", "(index, item)", |vm, args| put(vm, args).map(|_| Raw::NULL)),
    changing!(push(item), stores 0),
    changing!(insert(index, item), stores 1),
    changing!(extend(items), stores 0),
    changing!(resize(len, item), stores 1),
    changing!(pop()),
    changing!(remove(index)),
    changing!(drain(range)),
    changing!(truncate(len)),
    changing!(clear()),
    changing!(dedup()),
    changing!(swap(a, b)),
    changing!(reverse()),
    changing!(sort()),
    rearranging!(
        retain(keep),
        "{ let seen = []; let kept = [item for item in list if do { seen.push(item); keep(item) }]; [seen, kept] }"
    ),
    rearranging!(sort_by(compare), "{ let seen = list.slice(0); [seen, seen.sorted_by(compare)] }"),
    rearranging!(sort_by_key(key), "{ let seen = list.slice(0); [seen, seen.sorted_by_key(key)] }"),
];

const MAP: Methods = &[
    ("len", "()", |vm, args| Ok((len(vm, args)? as i64).into())),
    ("is_empty", "()", |vm, args| Ok((len(vm, args)? == 0).into())),
    ("get", "(key)", |vm, args| Ok(entry(vm, args)?.unwrap_or(Raw::NULL))),
    ("contains", "(key)", |vm, args| Ok(entry(vm, args)?.is_some().into())),
    ("contains_key", "(key)", |vm, args| Ok(entry(vm, args)?.is_some().into())),
    ("at", "(key)", at),
    ("put", "(key, value)", |vm, args| put(vm, args).map(|_| Raw::NULL)),
    ("insert", "(key, value)", put),
    changing!(extend(entries), stores 0),
    changing!(remove(key)),
    changing!(clear()),
    // The library's would `copy` the nodes in it.
    ("filter", "(keep)", |vm, args| {
        static FILTER: Script = Script::new("fn filter(map, keep) = Map.from(map).filter(keep)");
        vm.helper(&FILTER).and_then(|filter| vm.ask(filter, &[args.this, args.get(0)]))
    }),
];
