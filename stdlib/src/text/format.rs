//! `format`, with the placeholders of Rust.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Str, Task, Value, View, Vm, fail};

use super::buffer::{Buffer, char_count, run_of};
use super::join::shown;
use super::this;
use crate::number::digits::{MOST_PRECISION, in_radix};
use crate::table::{definitions, excerpt};

/// The most characters between `{` and `}`.
const LONGEST_PLACEHOLDER: usize = 256;

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Fills its placeholders, which are Rust's. `{}` takes the next value, `{1}` the second, and `{name}`
    /// an attribute or key of the first; `{{` and `}}` are braces.
    ///
    /// After a `:` come, each optional and in this order: a fill character with `<`, `^` or `>`; `+`;
    /// `#` for a `0x`, `0o` or `0b`; `0`; the width; `.` and the precision; and one of `x X o b e E`.
    /// A negative number has a `-` in every base.
    /// ```phi
    /// print("{:>5}|{:<5}|{:*^5}".format("a", 1, true)) // expect:     a|1    |true*
    /// print("{:.2} {:+08.1} {:e}".format(3.14159, 2, 1500.0)) // expect: 3.14 +00002.0 1.5e3
    /// print("{0:#06x} {0:b} {1:x}".format(10, Int.MIN)) // expect: 0x000a 1010 -8000000000000000
    /// print("{host}:{port} {{}}".format({ host: "db", port: 5432 })) // expect: db:5432 {}
    /// ```
    format "(...values: Any) -> String" = Native(format);
};

/// Where a text stands in its padding.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Center,
    Right,
}

impl Align {
    fn of(c: char) -> Option<Align> {
        [Align::Left, Align::Center, Align::Right].get("<^>".find(c)?).copied()
    }

    pub(super) fn write(
        self,
        vm: &mut Vm,
        out: &mut Buffer,
        text: &str,
        width: usize,
        fill: &str,
    ) -> Outcome<()> {
        let missing = if width == 0 { 0 } else { width.saturating_sub(char_count(vm, text)?) };
        let before = match self {
            Align::Left => 0,
            Align::Center => missing / 2,
            Align::Right => missing,
        };
        out.reserve(vm, missing.saturating_mul(fill.len()).saturating_add(text.len()))?;
        out.repeat(vm, fill, before)?;
        out.push(vm, text)?;
        out.repeat(vm, fill, missing - before)
    }
}

/// What follows the `:` of a placeholder.
#[derive(Default)]
struct Spec<'a> {
    fill: Option<&'a str>,
    align: Option<Align>,
    plus: bool,
    prefixed: bool,
    zeros: bool,
    width: usize,
    precision: Option<usize>,
    style: &'a str,
}

impl<'a> Spec<'a> {
    fn parse(mut text: &'a str) -> Option<Spec<'a>> {
        let (mut spec, mut chars) = (Spec::default(), text.chars());
        match (chars.next(), chars.next().and_then(Align::of)) {
            (Some(fill), Some(align)) => {
                (spec.fill, spec.align, text) = (Some(&text[..fill.len_utf8()]), Some(align), chars.as_str());
            }
            (first, _) => {
                spec.align = first.and_then(Align::of);
                text = &text[usize::from(spec.align.is_some())..];
            }
        }
        let flag = |text: &mut &str, c: char| text.strip_prefix(c).map(|rest| *text = rest).is_some();
        let number = |text: &mut &'a str| {
            let digits;
            (digits, *text) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
        };
        (spec.plus, spec.prefixed, spec.zeros) =
            (flag(&mut text, '+'), flag(&mut text, '#'), flag(&mut text, '0'));
        spec.width = number(&mut text).unwrap_or(0);
        if flag(&mut text, '.') {
            spec.precision = Some(number(&mut text)?);
        }
        spec.style = text;
        ["", "x", "X", "o", "b", "e", "E"].contains(&text).then_some(spec)
    }

    /// The prefix and the digits of a number, without its sign.
    fn digits(&self, value: Value, float: f64) -> Outcome<(&'static str, String)> {
        if self.precision.is_some_and(|precision| precision > MOST_PRECISION) {
            fail!(Range, "the precision of a number can be at most {MOST_PRECISION}");
        }
        let (magnitude, float) = (value.as_int().map(i64::unsigned_abs), float.abs());
        let (prefix, digits) = match (self.style, magnitude, self.precision) {
            ("", Some(int), None | Some(0)) => ("", int.to_string()),
            ("", Some(int), Some(precision)) => ("", format!("{int}.{}", "0".repeat(precision))),
            ("", None, None) => ("", format!("{float:?}")),
            ("", None, Some(precision)) => ("", format!("{float:.precision$}")),
            ("e" | "E", _, None) => ("", format!("{float:e}")),
            ("e" | "E", _, Some(precision)) => ("", format!("{float:.precision$e}")),
            (style, None, _) => fail!(Type, "the format `{style}` needs an Int, not Float"),
            ("o", Some(int), _) => ("0o", in_radix(int, 8)),
            ("b", Some(int), _) => ("0b", in_radix(int, 2)),
            (_, Some(int), _) => ("0x", in_radix(int, 16)),
        };
        let is_upper = matches!(self.style, "X" | "E") && float.is_finite();
        Ok((if self.prefixed { prefix } else { "" }, if is_upper { digits.to_uppercase() } else { digits }))
    }

    fn write_number(&self, vm: &mut Vm, out: &mut Buffer, value: Value, float: f64) -> Outcome<()> {
        let (prefix, digits) = self.digits(value, float)?;
        vm.spend(16 + 8 * digits.len())?;
        let sign = match float.is_sign_negative() {
            _ if float.is_nan() => "",
            true => "-",
            false if self.plus => "+",
            false => "",
        };
        if self.zeros && float.is_finite() {
            out.push(vm, &format!("{sign}{prefix}"))?;
            return Align::Right.write(
                vm,
                out,
                &digits,
                self.width.saturating_sub(sign.len() + prefix.len()),
                "0",
            );
        }
        let align = self.align.unwrap_or(Align::Right);
        align.write(vm, out, &format!("{sign}{prefix}{digits}"), self.width, self.fill.unwrap_or(" "))
    }

    /// This is called again after it stops for script code, so it writes only once nothing can stop it.
    fn write(&self, vm: &mut Vm, out: &mut Buffer, value: Value) -> Outcome<()> {
        let text = match vm.answer().and_then(Value::as_str) {
            Some(text) => text,
            None => {
                let inner = vm.unwrap(value)?;
                match inner.as_number() {
                    Some(float) => return self.write_number(vm, out, inner, float),
                    None if self.style.is_empty() => shown(vm, value)?,
                    None => {
                        fail!(Type, "the format `{}` needs a number, not {}", self.style, value.type_name())
                    }
                }
            }
        };
        let end = self.precision.map_or(Ok(text.as_str().len()), |most| vm.char_offset(&text, most))?;
        let align = self.align.unwrap_or(Align::Left);
        align.write(vm, out, &text.as_str()[..end], self.width, self.fill.unwrap_or(" "))
    }
}

struct Format {
    template: Gc<Str>,
    values: Gc<List>,
    /// How much of the template is done, in bytes.
    offset: usize,
    /// The index in `values` for the next `{}`.
    next: u64,
    /// The value of the placeholder at `offset`. It is kept while it is being shown, so that a getter that
    /// gave it does not run again.
    value: Option<Value>,
    /// The pin that keeps `value` alive. `None` until the first step.
    pin: Option<usize>,
    out: Buffer,
}

fn format(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    // The task has finished, and the call has been started again.
    if let Some(text) = vm.answer() {
        return Ok(text);
    }
    let (template, values) = (this(args)?, vm.new_list_with(args.len(), |index| args.get(index))?);
    vm.drive(Format { template, values, offset: 0, next: 0, value: None, pin: None, out: Buffer::default() })
}

impl Format {
    /// The value of the placeholder `{name}`.
    fn read(&mut self, vm: &mut Vm, name: &str) -> Outcome {
        let position = if name.is_empty() { Some(self.next) } else { name.parse::<u64>().ok() };
        let value = usize::try_from(position.unwrap_or(0)).ok().and_then(|index| self.values.get(index));
        let Some(value) = value else {
            let (needed, given) = (position.unwrap_or(0).saturating_add(1), self.values.len());
            fail!(Argument, "`format` has no value for `{{{name}}}`: it needs {needed}, but got {given}");
        };
        self.next += u64::from(name.is_empty());
        match (position, value.view()) {
            (Some(_), _) => Ok(value),
            (None, View::Object | View::Host(_) | View::Map(_)) => {
                vm.string(name).and_then(|name| vm.index(value, name))
            }
            (None, _) => fail!(Type, "`{{{name}}}` needs an object or a map, not {}", value.type_name()),
        }
    }

    /// Writes the placeholder that `rest` starts with, and gives its length.
    fn placeholder(&mut self, vm: &mut Vm, rest: &str, pin: usize) -> Outcome<usize> {
        let end = rest.char_indices().take(LONGEST_PLACEHOLDER + 2).find(|(_, c)| *c == '}');
        let Some(inside) = end.and_then(|(end, _)| rest[..end].strip_prefix('{')) else {
            fail!(Data, "the format has a lone brace at {}: write `{{{{` or `}}}}` for one", excerpt(rest));
        };
        let (name, spec) = inside.split_once(':').unwrap_or((inside, ""));
        let Some(spec) = Spec::parse(spec) else {
            fail!(
                Data,
                "{} is not a placeholder such as `{{:>8.2}}` or `{{:#x}}`",
                excerpt(&rest[..inside.len() + 2])
            );
        };
        let value = self.value.map_or_else(|| self.read(vm, name), Ok)?;
        vm.set_pin(pin, value);
        self.value = Some(value);
        spec.write(vm, &mut self.out, value)?;
        self.value = None;
        vm.spend(8 + inside.len())?;
        Ok(inside.len() + 2)
    }
}

impl Task for Format {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let pin = match self.pin {
            Some(pin) => pin,
            None => {
                vm.pin(self.template.into())?;
                vm.pin(self.values.into())?;
                *self.pin.insert(vm.pin(Value::NULL)?)
            }
        };
        let template = self.template;
        loop {
            vm.end_turn_if_due()?;
            let rest = &template.as_str()[self.offset..];
            self.offset += match rest.as_bytes() {
                [] => return self.out.finish(vm),
                [b'{', b'{', ..] | [b'}', b'}', ..] => self.out.push(vm, &rest[..1]).map(|()| 2)?,
                [b'{' | b'}', ..] => self.placeholder(vm, rest, pin)?,
                _ => {
                    let plain = run_of(vm, rest.chars(), 1, |c| c != '{' && c != '}')?;
                    self.out.push(vm, &rest[..plain]).map(|()| plain)?
                }
            };
        }
    }

    fn owned_bytes(&self) -> usize {
        self.out.owned_bytes()
    }
}
