//! The `&str`s that proxies return. A script's string cannot be borrowed for that long, so each is copied and kept.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use phiscript_runtime::{Error, ErrorKind};

use super::target::Wanted;
use super::traits::{Keeps, Method};

/// The bytes beyond which a store takes no more.
const MOST_BYTES: usize = 1 << 20;

static FOR_GOOD: Texts = Texts(Mutex::new(Kept { all: BTreeSet::new(), bytes: 0 }));

#[derive(Default)]
pub(super) struct Texts(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    /// None is ever taken out.
    all: BTreeSet<String>,
    bytes: usize,
}

/// Keeps a `&'static str`, in the one store of the process.
pub fn keep_for_good(text: String) -> &'static str {
    FOR_GOOD.keep(text)
}

impl Texts {
    /// Fails if there would be no room for the method's result.
    #[inline(always)]
    pub(super) fn admit(&self, method: &Method) -> Result<Wanted<'static>, Error> {
        match method.keeps {
            Keeps::Nothing => {}
            Keeps::Text => self.require_room(method)?,
            Keeps::TextForGood => FOR_GOOD.require_room(method)?,
        }
        Ok(Wanted { name: method.name, is_optional: method.has_default })
    }

    fn require_room(&self, Method { name, .. }: &Method) -> Result<(), Error> {
        if self.kept().bytes <= MOST_BYTES {
            return Ok(());
        }
        let message = format!(
            "`{name}` returns a `&str`, and {MOST_BYTES} bytes of those are kept already: return a `String`"
        );
        Err(Error::new(ErrorKind::Range, message))
    }

    pub(super) fn keep(&self, text: String) -> &str {
        let mut kept = self.kept();
        let address: *const str = match kept.all.get(&text) {
            Some(known) => known.as_str(),
            None => {
                kept.bytes += size_of::<String>() + text.capacity();
                let address = std::ptr::from_ref(text.as_str());
                kept.all.insert(text);
                address
            }
        };
        // SAFETY: the set keeps the string's buffer unchanged for as long as `self` lives.
        #[allow(unsafe_code, reason = "the reference outlives the lock")]
        unsafe {
            &*address
        }
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
