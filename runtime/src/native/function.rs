//! Native functions and bound methods.

use std::any::Any;
use std::borrow::Cow;

use crate::code::Func;
use crate::heap::Part;
use crate::{Args, Conduct, ErrorKind, NativeCode, Outcome, Rec, Stop, Value, Vm};

/// The code of a native function. It may be started again: see the crate's documentation.
pub type NativeFn = fn(&mut Vm, &Args<'_>) -> Outcome;

/// What the checker, the editor and the reference page know about a function, field or type.
#[derive(Clone, Debug, Default)]
pub struct Docs {
    /// A type, such as `Int` or `(text: String, fill?: String, ...rest: Any) -> String`. The receiver is
    /// not listed. A native's parameters, and so how many arguments it takes, are read from here.
    pub signature: Cow<'static, str>,
    /// Markdown.
    pub text: Cow<'static, str>,
}

impl Docs {
    /// The parameters as they are written: `text`, `fill?`, `...rest`.
    pub(crate) fn parameters(&self) -> Vec<&str> {
        let Some(list) = self.signature.strip_prefix('(') else { return Vec::new() };
        let (mut names, mut start, mut depth, mut previous) = (Vec::new(), 0, 0, ' ');
        for (at, c) in list.char_indices() {
            match c {
                ',' | ')' if depth == 0 => {
                    names.extend(
                        list[start..at].split(':').next().map(str::trim).filter(|name| !name.is_empty()),
                    );
                    start = at + 1;
                    if c == ')' {
                        break;
                    }
                }
                '(' | '<' | '[' | '{' => depth += 1,
                '>' if previous == '-' => {}
                ')' | '>' | ']' | '}' => depth -= 1,
                _ => {}
            }
            previous = c;
        }
        names
    }
}

/// A function written in Rust.
pub struct Native {
    pub(crate) call: NativeFn,
    pub(crate) least: usize,
    pub(crate) most: usize,
    /// As a script function's.
    pub(crate) serial: u64,
    /// Its name in messages.
    pub name: Cow<'static, str>,
    /// Its signature and documentation.
    pub docs: Docs,
    /// What a closure captured. It holds no pointers into the heap but [`crate::Root`]s.
    pub data: Box<dyn Any + Send>,
    pub(crate) conduct: Conduct,
}

/// All that a call needs besides its arguments.
#[derive(Clone, Copy)]
pub(crate) struct Callable {
    /// Register 0: a closure, a native, or a holder with its layer.
    pub head: Value,
    /// Register 1.
    pub receiver: Value,
    /// `None` for a native, or for any value that is called as it is.
    pub code: Option<Part<Func>>,
}

impl Callable {
    /// Calls `callee`; if it is a type's method, on `receiver`.
    #[inline]
    pub(crate) fn of(callee: Value, receiver: Value) -> Callable {
        match callee.as_bound() {
            Some(bound) => bound.0,
            None => {
                Callable { head: callee, receiver, code: callee.as_closure().map(|closure| closure.func) }
            }
        }
    }
}

impl Value {
    /// How many arguments it takes, if it is a function.
    pub fn arity(self) -> Option<std::ops::RangeInclusive<usize>> {
        let callee = Callable::of(self, Value::NULL);
        let Some(func) = callee.code else {
            return callee.head.as_native().map(|native| native.least..=native.most);
        };
        Some(func.least as usize..=func.params as usize)
    }
}

/// A method that was read without being called.
pub(crate) struct Bound(pub Callable);

#[cold]
pub(crate) fn wrong_count(name: &str, least: usize, most: usize, given: usize) -> Stop {
    let name = if name.is_empty() { "the function".to_owned() } else { format!("`{name}`") };
    let (wanted, last) = match most {
        usize::MAX => (format!("at least {least}"), least),
        _ if least == most => (least.to_string(), most),
        _ => (format!("{least} to {most}"), most),
    };
    let plural = if last == 1 { "" } else { "s" };
    Stop::error(ErrorKind::Argument, format!("{name} takes {wanted} argument{plural}, but got {given}"))
}

impl Vm {
    /// Has another native do the work of the running one. The caller keeps it rooted, and it takes as many arguments.
    pub fn forward(&mut self, native: Rec<Native>, args: &Args<'_>) -> Outcome {
        (native.call)(self, &Args { native, ..*args })
    }

    /// Makes a native function.
    pub fn new_native(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        docs: Docs,
        call: NativeFn,
        data: Box<dyn Any + Send>,
    ) -> Outcome<Rec<Native>> {
        self.new_native_from(name, docs, NativeCode { call, data, conduct: Conduct::default() })
    }

    /// Makes a native function of `code`.
    pub fn new_native_from(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        docs: Docs,
        NativeCode { call, data, conduct }: NativeCode,
    ) -> Outcome<Rec<Native>> {
        let parameters = docs.parameters();
        let least = parameters.iter().filter(|name| !name.ends_with('?') && !name.starts_with("...")).count();
        let most = if parameters.last().is_some_and(|name| name.starts_with("...")) {
            usize::MAX
        } else {
            parameters.len()
        };
        let (owned, serial) = (size_of_val(&*data), self.code.new_origin());
        self.new_record(Native { call, least, most, serial, name: name.into(), docs, data, conduct }, owned)
    }
}
