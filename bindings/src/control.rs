//! What a native learns about its call, and what it throws.
