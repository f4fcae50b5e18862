//! The module `regex` and the type `Regex`.
//!
//! `regex-automata` has the engines, but its searches cannot be stopped or metered. So `search.rs` puts a search
//! together from steps that can:
//!
//! 1. `literals.rs` skips to where a text that every match has in it is found.
//! 2. `dfa.rs` reads on to the end of the match, and then back to its start, at one lookup for each byte.
//! 3. `groups.rs` finds the groups, within the match alone.
//! 4. `pike.rs` does the work wherever those cannot.

mod cache;
mod classes;
mod dfa;
mod groups;
mod literals;
mod operations;
mod pattern;
mod pike;
mod rewrite;
mod search;
mod tables;
mod value;

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Library, Module, Outcome, Vm};

use crate::table::{definitions, phi};
use crate::text::buffer::converted;
use cache::Cache;
use search::Search;

const DOC: &str =
    "Regular expressions, with the cargo feature `regex`. The syntax is that of Rust's `regex` crate, so \
there are no look-arounds or back-references, and a search takes time in proportion to the text. Finding all \
matches takes a search for each. That is quadratic, and fuel shows it, if a pattern's first choice fails only far ahead, \
as `\\w+@|\\w` does in one long word. Write patterns as raw strings.

An engine keeps the patterns that it has compiled, in up to an eighth of its memory cap and at most 64 MiB. Each \
call from the host still pays the fuel for compiling those that it uses. A [`Regex`](#regex-1) pays once.

A pattern may have 8 KiB, nest 64 deep and compile to 2 MiB. Unicode's classes are large: write \
`[a-z0-9]{1,255}` and not `\\w{1,255}` where ASCII is meant.

Three kinds of search take some tens of times the usual time and fuel: `\\b` in text that is not ASCII, which \
`(?-u:\\b)` avoids; a pattern that has to remember much of what it has read, such as `[ab]*a[ab]{20}`; and groups \
in a match of many kilobytes.";

pub(crate) static LIBRARY: Library = Library {
    globals: &[],
    modules: &[
        Module { name: "regex", doc: DOC, members: MEMBERS },
        Module { name: value::NAME, doc: value::DOC, members: value::STATICS },
        Module { name: value::NAME, doc: value::DOC, members: value::FIELDS },
        Module { name: value::NAME, doc: value::DOC, members: value::METHODS },
    ],
    types: &[],
};

static MEMBERS: &[Definition] = definitions! { Static;
    /// Whether `pattern` matches somewhere in `text`.
    /// ```phi
    /// print(regex.is_match(r"^[a-z][a-z0-9-]*$", "web-1")) // expect: true
    /// ```
    is_match "(pattern: String, text: String) -> Bool" = Native(|vm, args| {
        with_text(vm, args, operations::is_match)
    });

    /// The first match, or `null`.
    /// ```phi
    /// print(regex.find(r"\d+", "port 8080"), regex.find("x", "")) // expect: 8080 null
    /// ```
    find "(pattern: String, text: String) -> String?" = Native(|vm, args| {
        with_text(vm, args, operations::find)
    });

    /// Every match.
    /// ```phi
    /// print(regex.find_all(r"\d+", "v1.22.3")) // expect: ["1", "22", "3"]
    /// ```
    find_all "(pattern: String, text: String) -> List<String>" = Native(|vm, args| {
        with_text(vm, args, operations::find_all)
    });

    /// The first match and then its groups, or `null`. A group that took no part is `null`.
    /// ```phi
    /// print(regex.captures(r"(\w+)(:\d+)?", "db")) // expect: ["db", "db", null]
    /// ```
    captures "(pattern: String, text: String) -> List<String?>?" = Native(|vm, args| {
        with_text(vm, args, operations::captures)
    });

    /// What `captures` gives, for every match.
    /// ```phi
    /// print(regex.captures_all(r"(\w)=", "a=1 b=2")) // expect: [["a=", "a"], ["b=", "b"]]
    /// ```
    captures_all "(pattern: String, text: String) -> List<List<String?>>" = Native(|vm, args| {
        with_text(vm, args, operations::captures_all)
    });

    /// An object of the named groups of the first match, or `null`.
    /// ```phi
    /// print(regex.named_captures(r"(?<image>.+):(?<tag>.+)", "app:v2")) // expect: { image: "app", tag: "v2" }
    /// ```
    named_captures "(pattern: String, text: String) -> Object?" = Native(|vm, args| {
        with_text(vm, args, operations::named_captures)
    });

    /// With `to` in the place of the first match. In `to`, `$1` and `${name}` stand for groups, and `$$` for
    /// a `$`.
    /// ```phi
    /// print(regex.replace(r"(\w+) (\w+)", "a b c d", "$2 $1")) // expect: b a c d
    /// ```
    replace "(pattern: String, text: String, to: String) -> String" = Native(|vm, args| {
        replace(vm, args, 1)
    });

    /// Like `replace`, for every match.
    /// ```phi
    /// print(regex.replace_all("[^a-z]+", "my_app v", "-")) // expect: my-app-v
    /// ```
    replace_all "(pattern: String, text: String, to: String) -> String" = Native(|vm, args| {
        replace(vm, args, usize::MAX)
    });

    /// With what `f` gives in the place of each match. It gets what `captures` gives.
    /// ```phi
    /// print(regex.replace_with("_(.)", "max_pool_size", m => m[1].to_uppercase())) // expect: maxPoolSize
    /// ```
    replace_with "(pattern: String, text: String, f: fn(List<String?>) -> String) -> String" = phi!(r#"
        fn replace_with(pattern, text, f) {
          let made = regex.captures_all(pattern, text).map(f)
          made.push("")
          [between + made[index] for index, between in regex.split(pattern, text)].join()
        }"#);

    /// What lies between the matches.
    /// ```phi
    /// print(regex.split(r"\s*,\s*", "a , b,c")) // expect: ["a", "b", "c"]
    /// ```
    split "(pattern: String, text: String) -> List<String>" = Native(|vm, args| {
        with_text(vm, args, operations::split)
    });

    /// A pattern that matches just `text`.
    /// ```phi
    /// print(regex.escape("1.5+")) // expect: 1\.5\+
    /// ```
    escape "(text: String) -> String" = Native(|vm, args| {
        args.str(vm, 0).and_then(|text| converted(vm, text.as_str(), regex_syntax::escape))
    });
};

/// Compiles the argument `pattern`, and calls `work` with a search for it in the argument `text`.
fn with_text(
    vm: &mut Vm,
    args: &Args<'_>,
    work: impl FnOnce(&mut Vm, &mut Search<'_>) -> Outcome,
) -> Outcome {
    let (pattern, text) = (args.str(vm, 0)?, args.str(vm, 1)?);
    Cache::with(vm, |vm, cache| {
        let pattern = cache.patterns.compiled(vm, pattern.as_str())?;
        work(vm, &mut Search::new(pattern, text.as_str(), &mut cache.tables, &mut cache.scratch))
    })
}

fn replace(vm: &mut Vm, args: &Args<'_>, most: usize) -> Outcome {
    let to = args.str(vm, 2)?;
    with_text(vm, args, |vm, search| operations::replace(vm, search, to.as_str(), most))
}
