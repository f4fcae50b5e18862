//! Hashing with keys that no script can know, so that none can choose names that collide.

use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};
use std::sync::LazyLock;

static KEYS: LazyLock<ahash::RandomState> = LazyLock::new(|| {
    // The standard library has the system's randomness, which saves a dependency.
    let random = std::hash::RandomState::new();
    let [a, b, c, d] = [0u8, 1, 2, 3].map(|n| random.hash_one(n));
    ahash::RandomState::with_seeds(a, b, c, d)
});

#[inline]
pub(crate) fn hash_of(value: impl Hash) -> u64 {
    KEYS.hash_one(value)
}

/// The hasher for a table whose keys a script can choose.
#[derive(Clone, Copy, Default)]
pub struct Keyed;

impl BuildHasher for Keyed {
    type Hasher = ahash::AHasher;

    #[inline]
    fn build_hasher(&self) -> ahash::AHasher {
        KEYS.build_hasher()
    }
}

/// For keys that write one finished hash.
pub(crate) type Hashed = BuildHasherDefault<Finished>;

#[derive(Default)]
pub(crate) struct Finished(u64);

impl Hasher for Finished {
    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= hash_of(bytes);
    }

    #[inline]
    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
