//! The formatter: its style, and its promises on any layout.

mod properties;
mod style;
