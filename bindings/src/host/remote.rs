//! `#[phi(remote = …)]`: a copy of a struct's declaration that describes its [`External`].
#![allow(missing_docs, reason = "only the derive uses it")]

use std::any::{Any, TypeId};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock};

use phiscript_runtime::{Class, External, Outcome, Rec, Vm};

use super::TypeBuilder;
use super::implementation::class_of;
use crate::stored::Weight;

pub trait Remote: Any {
    type Target: Any + Send;

    fn members() -> TypeBuilder<External<Self::Target>>;
    fn weigh(value: &External<Self::Target>, total: &mut Weight);

    fn size(_: &Self::Target) -> Option<usize> {
        None
    }
}

/// How to weigh an `External`. Weighing has no engine at hand, so these are kept for the whole process.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    of: TypeId,
    pub weigh: fn(&dyn Any, &mut Weight),
    pub size: fn(&dyn Any) -> Option<usize>,
}

static MEASURES: RwLock<Vec<Measure>> = RwLock::new(Vec::new());
static HAS_MEASURES: AtomicBool = AtomicBool::new(false);

impl Measure {
    /// A type that has nothing to drop holds nothing outside itself.
    #[inline]
    pub(super) fn of<T: Any>() -> Option<Measure> {
        (std::mem::needs_drop::<T>() && HAS_MEASURES.load(Ordering::Acquire))
            .then(|| Measure::find(TypeId::of::<T>()))?
    }

    fn find(of: TypeId) -> Option<Measure> {
        MEASURES.read().unwrap_or_else(PoisonError::into_inner).iter().copied().find(|known| known.of == of)
    }

    fn add<R: Remote>() {
        let measure = Measure {
            of: TypeId::of::<R::Target>(),
            weigh: |value, total| value.downcast_ref().into_iter().for_each(|value| R::weigh(value, total)),
            size: |value| R::size(&value.downcast_ref::<External<R::Target>>()?.0),
        };
        if std::mem::needs_drop::<R::Target>() && Measure::find(measure.of).is_none() {
            MEASURES.write().unwrap_or_else(PoisonError::into_inner).push(measure);
            HAS_MEASURES.store(true, Ordering::Release);
        }
    }
}

/// The copies that an engine has taken in.
#[derive(Default)]
struct Introduced(BTreeSet<TypeId>);

pub fn introduce_remote<R: Remote>(vm: &mut Vm) -> Outcome<(&'static str, Rec<Class>)> {
    let builder = R::members();
    if !vm.state::<Introduced>().0.insert(TypeId::of::<R>()) {
        return Ok((builder.name(), class_of::<External<R::Target>>(vm)?));
    }
    Measure::add::<R>();
    vm.unlimited(|vm| builder.introduce(vm))
}

/// Makes a [`Remote`] a type that an engine can register.
#[macro_export]
macro_rules! remote_type {
    ($type:ty, $fields:expr) => {
        impl $crate::HostType for $type {
            const FIELDS: &'static [&'static str] = $fields;

            fn introduce(
                vm: &mut $crate::implementation::Vm,
            ) -> $crate::implementation::Outcome<(
                &'static str,
                $crate::implementation::Rec<$crate::implementation::Class>,
            )> {
                $crate::implementation::introduce_remote::<Self>(vm)
            }

            fn terms() -> $crate::implementation::Terms {
                <$crate::External<<Self as $crate::derived::Remote>::Target> as $crate::HostType>::terms()
            }
        }
    };
}
