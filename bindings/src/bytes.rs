//! `Bytes`.
