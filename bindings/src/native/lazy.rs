//! Rust iterators as lists.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::fmt;

use phiscript_runtime::{
    Args, Builtin, ClassKind, Foreign, Gc, Host, List, NativeFn, Outcome, Rec, Round, ThreadBound, Vm, fail,
};

use crate::convert::about;
use crate::convert::collections::new_list;
use crate::stored::{define_methods, receiver};
use crate::{IntoPhi, Raw};

/// An iterator that scripts use as a list, and that runs only as far as they read.
///
/// A loop does not keep the items, so it can go through more of them than would fit in memory. Reading those again
/// is an error.
pub struct Lazy<T>(Items<T>);

enum Items<T> {
    Anywhere(RefCell<Box<dyn Iterator<Item = T> + Send>>),
    Here(ThreadBound<RefCell<Box<dyn Iterator<Item = T>>>>),
}

impl<T> Lazy<T> {
    /// Scripts get `items` one at a time.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: Send + 'static>) -> Lazy<T> {
        Lazy(Items::Anywhere(RefCell::new(Box::new(items.into_iter().fuse()))))
    }

    /// The same for an iterator that is not `Send`.
    pub(crate) fn local(items: impl Iterator<Item = T> + 'static) -> Lazy<T> {
        Lazy(Items::Here(ThreadBound::new(RefCell::new(Box::new(items.fuse())))))
    }
}

impl<T> fmt::Debug for Lazy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lazy").finish_non_exhaustive()
    }
}

/// A [`Lazy`] of any type.
trait Pull: Send {
    /// `pulled` counts an item as soon as it has left the iterator, so that one which fails is not skipped silently by
    /// a second try.
    fn pull(&self, vm: &mut Vm, pulled: &Cell<usize>) -> Outcome<Option<Raw>>;
}

impl<T: IntoPhi> Pull for Lazy<T> {
    fn pull(&self, vm: &mut Vm, pulled: &Cell<usize>) -> Outcome<Option<Raw>> {
        let next = match &self.0 {
            Items::Anywhere(items) => items.borrow_mut().next(),
            Items::Here(items) => match items.get() {
                Some(items) => items.borrow_mut().next(),
                None => {
                    fail!(Borrow, "this iterator is not `Send`, so only the thread that made it can use it")
                }
            },
        };
        let index = pulled.replace(pulled.get() + usize::from(next.is_some()));
        next.map(|item| item.into_phi(vm).map_err(|stop| about(stop, || format!("item {index}")))).transpose()
    }
}

/// The Rust side of the host value. The items that are kept are a list, which is attached to that value.
struct Source {
    items: Box<dyn Pull>,
    /// How many have been taken from the iterator.
    pulled: Cell<usize>,
    /// The list has all of them, and scripts may have changed it since.
    is_whole: Cell<bool>,
}

impl Source {
    fn of(this: &Host) -> Outcome<&Source> {
        match (&*this.data as &dyn Any).downcast_ref() {
            Some(source) => Ok(source),
            None => fail!(Type, "expected an iterator, found {}", this.class.name),
        }
    }

    fn kept(this: Rec<Host>) -> Gc<List> {
        this.attachment().and_then(Raw::as_list).expect("it is attached when the value is made")
    }

    /// The item at `index`, which has to be the next one.
    fn pull(&self, vm: &mut Vm, index: usize) -> Outcome<Option<Raw>> {
        if index != self.pulled.get() {
            fail!(
                Access,
                "this iterator's items have been used up: keep them first, with `[x for x in items]`"
            );
        }
        vm.spend(2)?;
        self.items.pull(vm, &self.pulled)
    }

    /// The list, with at least the first `count` items in it.
    fn fill(&self, vm: &mut Vm, this: Rec<Host>, count: usize) -> Outcome<Gc<List>> {
        let kept = Source::kept(this);
        while !self.is_whole.get() && kept.len() < count {
            match self.pull(vm, kept.len())? {
                Some(item) => vm.push(kept, item)?,
                None => self.is_whole.set(true),
            }
        }
        Ok(kept)
    }

    fn first(vm: &mut Vm, args: &Args<'_>, count: usize) -> Outcome<Gc<List>> {
        let this = receiver(args)?;
        Source::of(&this)?.fill(vm, this, count)
    }

    fn at(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let index = vm.unwrap(args.get(0))?;
        let needed = index.as_int().and_then(|index| usize::try_from(index).ok()?.checked_add(1));
        Source::first(vm, args, needed.unwrap_or(usize::MAX)).and_then(|kept| vm.index(kept.into(), index))
    }

    fn take(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let count = args.int(vm, 0)?;
        if count < 0 {
            fail!(Range, "{} must not be negative", args.describe(0));
        }
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let kept = Source::first(vm, args, count)?;
        new_list(vm, kept.iter().take(count), |_, item| Ok(item))
    }
}

impl Foreign for Source {
    fn plain(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        self.fill(vm, this, usize::MAX).map(|kept| Some(kept.into()))
    }

    fn copy(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let kept = self.fill(vm, this, usize::MAX)?;
        new_list(vm, kept.iter(), |_, item| Ok(item)).map(Some)
    }

    fn round(&self, vm: &mut Vm, this: Rec<Host>, _: Raw, index: usize) -> Outcome<Option<Round>> {
        let item = match Source::kept(this).get(index) {
            None if !self.is_whole.get() => self.pull(vm, index)?,
            item => item,
        };
        Ok(item.map(|item| Round { next: index + 1, key: (index as i64).into(), item }))
    }
}

/// Those that need no more than the first items, and the operators. A list's other natives work on the whole.
const NATIVES: &[(&str, &str, NativeFn)] = &[
    ("first", "()", |vm, args| Ok(Source::first(vm, args, 1)?.get(0).unwrap_or(Raw::NULL))),
    ("is_empty", "()", |vm, args| Ok(Source::first(vm, args, 1)?.get(0).is_none().into())),
    ("take", "(count)", Source::take),
    ("at", "(index)", Source::at),
    ("put", "(index, item)", |vm, args| {
        let whole = Source::first(vm, args, usize::MAX)?;
        vm.set_index(whole.into(), args.get(0), args.get(1)).map(|()| Raw::NULL)
    }),
];

impl<T: IntoPhi + 'static> IntoPhi for Lazy<T> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        let class = match vm.host_class(TypeId::of::<Self>()) {
            Some(class) => class,
            None => vm.unlimited(|vm| {
                let name = Self::gives(vm);
                let class = vm.new_class(name, "", ClassKind::Host, Some(TypeId::of::<Self>()))?;
                class.stands_for.set(Some(Builtin::List));
                define_methods(vm, class, NATIVES, &[]).map(|()| class)
            })?,
        };
        let source = Source { items: Box::new(self), pulled: Cell::new(0), is_whole: Cell::new(false) };
        let (host, kept) = (vm.new_host(class, Box::new(source))?, vm.new_list(&[])?);
        vm.attach(host, kept.into());
        Ok(host.into())
    }

    fn gives(vm: &mut Vm) -> String {
        Vec::<T>::gives(vm)
    }
}

/// An iterator that borrows, and so has to become a list before its method's borrows end.
pub struct Drained<I>(pub I);

impl<I: Iterator<Item: IntoPhi>> IntoPhi for Drained<I> {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        new_list(vm, self.0, |vm, item| item.into_phi(vm))
    }
}
