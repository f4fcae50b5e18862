//! The type `Regex`: a compiled pattern as a value.

use std::any::Any;
use std::sync::Arc;

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Foreign, Host, Outcome, Rec, Value, Vm, fail};

use super::cache::Cache;
use super::operations;
use super::pattern::Pattern;
use super::search::Search;
use crate::table::{definitions, phi, receiver};

pub(super) const NAME: &str = "Regex";

pub(super) const DOC: &str = "A compiled pattern, with the cargo feature `regex`. Its methods are the functions of \
[`regex`](#regex). Make one at the top of a file: a mistake in the pattern shows when the file is loaded, and no \
later call pays for compiling it.";

pub(super) const STATICS: &[Definition] = definitions! { Static;
    /// Compiles `pattern`.
    /// ```phi
    /// let version = Regex.new(r"v(\d+)")
    /// print(version.captures("app v12"), version is Regex) // expect: ["v12", "12"] true
    /// ```
    new "(pattern: String) -> Regex" = Native(|vm, args| {
        let text = args.str(vm, 0)?;
        let pattern = Cache::with(vm, |vm, cache| cache.patterns.compiled(vm, text.as_str()).cloned())?;
        let (class, bytes) = (vm.library_type(NAME)?, pattern.bytes);
        let regex = vm.new_host(class, Box::new(Regex(pattern)))?;
        vm.recharge(regex, bytes).map(|()| regex.into())
    });
};

pub(super) const FIELDS: &[Definition] = definitions! { Field;
    /// The text that it was compiled from.
    /// ```phi
    /// print(Regex.new("a+").pattern) // expect: a+
    /// ```
    pattern "String" = Native(|vm, args| {
        let this = receiver(args, Value::as_host)?;
        vm.string(&pattern_of(&this)?.text)
    });
};

pub(super) static METHODS: &[Definition] = definitions! { Method;
    /// Whether it matches somewhere in `text`.
    /// ```phi
    /// print(Regex.new("^web-").is_match("web-1")) // expect: true
    /// ```
    is_match "(text: String) -> Bool" = Native(|vm, args| with_text(vm, args, operations::is_match));

    /// The first match, or `null`.
    /// ```phi
    /// print(Regex.new(r"\d+").find("port 8080")) // expect: 8080
    /// ```
    find "(text: String) -> String?" = Native(|vm, args| with_text(vm, args, operations::find));

    /// Every match.
    /// ```phi
    /// print(Regex.new(r"\d+").find_all("v1.22")) // expect: ["1", "22"]
    /// ```
    find_all "(text: String) -> List<String>" = Native(|vm, args| with_text(vm, args, operations::find_all));

    /// The first match and then its groups, or `null`.
    /// ```phi
    /// print(Regex.new("(.)=(.)").captures("a=1")) // expect: ["a=1", "a", "1"]
    /// ```
    captures "(text: String) -> List<String?>?" = Native(|vm, args| with_text(vm, args, operations::captures));

    /// What `captures` gives, for every match.
    /// ```phi
    /// print(Regex.new("(.)=").captures_all("a=1 b=2")) // expect: [["a=", "a"], ["b=", "b"]]
    /// ```
    captures_all "(text: String) -> List<List<String?>>" = Native(|vm, args| {
        with_text(vm, args, operations::captures_all)
    });

    /// An object of the named groups of the first match, or `null`.
    /// ```phi
    /// print(Regex.new(":(?<tag>.+)").named_captures("app:v2")) // expect: { tag: "v2" }
    /// ```
    named_captures "(text: String) -> Object?" = Native(|vm, args| {
        with_text(vm, args, operations::named_captures)
    });

    /// With `to` in the place of the first match, as in `regex.replace`.
    /// ```phi
    /// print(Regex.new("(.)=(.)").replace("a=1 b=2", "$2=$1")) // expect: 1=a b=2
    /// ```
    replace "(text: String, to: String) -> String" = Native(|vm, args| replace(vm, args, 1));

    /// Like `replace`, for every match.
    /// ```phi
    /// print(Regex.new("[ _]").replace_all("my_app v", "-")) // expect: my-app-v
    /// ```
    replace_all "(text: String, to: String) -> String" = Native(|vm, args| replace(vm, args, usize::MAX));

    /// With what `f` gives in the place of each match. It gets what `captures` gives.
    /// ```phi
    /// print(Regex.new("_(.)").replace_with("pool_size", m => m[1].to_uppercase())) // expect: poolSize
    /// ```
    replace_with "(text: String, f: fn(List<String?>) -> String) -> String" = phi!(r#"
        fn replace_with(text, f) {
          let made = self.captures_all(text).map(f)
          made.push("")
          [between + made[index] for index, between in self.split(text)].join()
        }"#);

    /// What lies between the matches.
    /// ```phi
    /// print(Regex.new(", *").split("a, b,c")) // expect: ["a", "b", "c"]
    /// ```
    split "(text: String) -> List<String>" = Native(|vm, args| with_text(vm, args, operations::split));
};

struct Regex(Arc<Pattern>);

impl Foreign for Regex {
    /// It never changes, so it is its own copy.
    fn copy(&self, _: &mut Vm, this: Rec<Host>) -> Outcome<Option<Value>> {
        Ok(Some(this.into()))
    }
}

fn pattern_of(this: &Host) -> Outcome<&Pattern> {
    match (&*this.data as &dyn Any).downcast_ref() {
        Some(Regex(pattern)) => Ok(pattern),
        None => fail!(Type, "{} is no compiled pattern", this.class.name),
    }
}

/// Calls `work` with a search for the receiver in the argument `text`.
fn with_text(
    vm: &mut Vm,
    args: &Args<'_>,
    work: impl FnOnce(&mut Vm, &mut Search<'_>) -> Outcome,
) -> Outcome {
    let (this, text) = (receiver(args, Value::as_host)?, args.str(vm, 0)?);
    let pattern = pattern_of(&this)?;
    Cache::with(vm, |vm, cache| {
        work(vm, &mut Search::new(pattern, text.as_str(), &mut cache.tables, &mut cache.scratch))
    })
}

fn replace(vm: &mut Vm, args: &Args<'_>, most: usize) -> Outcome {
    let to = args.str(vm, 1)?;
    with_text(vm, args, |vm, search| operations::replace(vm, search, to.as_str(), most))
}
