//! The built-in types, and the methods that their operators stand for.

use std::borrow::Cow;

use crate::value::Tag;
use crate::{Args, Body, Definition, Library, NativeFn, Operator, Outcome, Role, Value, View, Vm, fail};

/// A type that the language has by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the global of that name")]
#[rustfmt::skip]
pub enum Builtin { Bool, Int, Float, Number, String, Bytes, List, Map, Range, Function, Object }

impl Builtin {
    /// All of them.
    pub const ALL: [Builtin; 11] = {
        use Builtin::*;
        [Bool, Int, Float, Number, String, Bytes, List, Map, Range, Function, Object]
    };

    /// Its global's name.
    pub fn name(self) -> &'static str {
        ["Bool", "Int", "Float", "Number", "String", "Bytes", "List", "Map", "Range", "Function", "Object"]
            [self as usize]
    }

    pub(crate) fn of(value: Value) -> Option<Builtin> {
        Some(match value.tag() {
            Tag::Bool => Builtin::Bool,
            Tag::Int => Builtin::Int,
            Tag::Float => Builtin::Float,
            Tag::Str => Builtin::String,
            Tag::Bytes => Builtin::Bytes,
            Tag::List => Builtin::List,
            Tag::Map => Builtin::Map,
            Tag::Range => Builtin::Range,
            Tag::Closure | Tag::Native | Tag::Bound => Builtin::Function,
            Tag::Object | Tag::Sealed => Builtin::Object,
            _ => return None,
        })
    }

    /// Whether a value with this tag, which is no object and no host value, is of this type.
    #[inline(always)]
    pub(crate) fn has_tag(self, tag: Tag) -> bool {
        const fn bit(tag: Tag) -> u32 {
            1 << tag as u32
        }
        let tags = match self {
            Builtin::Bool => bit(Tag::Bool),
            Builtin::Int => bit(Tag::Int),
            Builtin::Float => bit(Tag::Float),
            Builtin::Number => bit(Tag::Int) | bit(Tag::Float),
            Builtin::String => bit(Tag::Str),
            Builtin::Bytes => bit(Tag::Bytes),
            Builtin::List => bit(Tag::List),
            Builtin::Map => bit(Tag::Map),
            Builtin::Range => bit(Tag::Range),
            Builtin::Function => bit(Tag::Closure) | bit(Tag::Native) | bit(Tag::Bound),
            Builtin::Object => 0,
        };
        tags & bit(tag) != 0
    }

    /// Whether every value of `other` is one of this type.
    pub(crate) fn covers(self, other: Builtin) -> bool {
        self == other || self == Builtin::Number && matches!(other, Builtin::Int | Builtin::Float)
    }
}

/// Whether `name` is the method that one of the type's operators stands for.
pub(crate) fn is_operator(builtin: Builtin, name: &str) -> bool {
    let tables = OPERATORS.types.iter().filter(|(owner, _)| owner.covers(builtin));
    tables.flat_map(|(_, table)| table.iter()).any(|method| method.name == name)
}

impl Value {
    /// The name of its type, for messages.
    pub fn type_name(self) -> Cow<'static, str> {
        match self.view() {
            View::Host(host) => host.class.name.clone(),
            View::Class(class) => class.describe().into(),
            _ => Builtin::of(self).map_or("null", Builtin::name).into(),
        }
    }
}

/// Documentation with an example, and what that prints.
macro_rules! doc {
    ($text:literal, $example:literal => $printed:literal) => {
        concat!($text, "\n```phi\n", $example, " // expect: ", $printed, "\n```\n")
    };
}

const fn method(
    name: &'static str,
    signature: &'static str,
    doc: &'static str,
    call: NativeFn,
) -> Definition {
    Definition { name, signature, doc, role: Role::Method, body: Body::Native(call) }
}

fn arithmetic(vm: &mut Vm, args: &Args<'_>, operator: Operator) -> Outcome {
    vm.plain_arithmetic(operator, args.this, args.get(0))
}

fn cmp(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    if let Some(order) = args.this.quick_order(args.get(0)) {
        return Ok((order as i64).into());
    }
    let other = vm.plain(args.get(0))?;
    match vm.primitive_order(args.this, other)? {
        Some(order) => Ok((order as i64).into()),
        None => fail!(Range, "NaN has no place in an order"),
    }
}

const ADD: NativeFn = |vm, args| arithmetic(vm, args, Operator::Add);
const AT: NativeFn = |vm, args| vm.primitive_at(args.this, args.get(0));
const PUT: NativeFn = |vm, args| vm.primitive_put(args.this, args.get(0), args.get(1)).map(|()| Value::NULL);
const CONTAINS: NativeFn = |vm, args| vm.primitive_contains(args.this, args.get(0)).map(Value::from);
const EQ: Definition = method(
    "eq",
    "(other: Any) -> Bool",
    doc!("`self == other`.", "print([1].eq([1.0]), \"a\".eq(\"b\"))" => "true false"),
    |vm, args| vm.equal(args.this, args.get(0)).map(Value::from),
);
const CMP: Definition = method(
    "cmp",
    "(other: Any) -> Int",
    doc!("-1, 0 or 1 as `self` is below, at or above `other`.", "print(1.cmp(2), \"b\".cmp(\"a\"), [1, 2].cmp([1, 2]))" => "-1 1 0"),
    cmp,
);
const ARITHMETIC: &str = "(other: Number) -> Number";

const NUMBER: &[Definition] = &[
    method("add", ARITHMETIC, doc!("`self + other`.", "print(5.add(2))" => "7"), ADD),
    method("sub", ARITHMETIC, doc!("`self - other`.", "print(5.sub(2))" => "3"), |vm, args| {
        arithmetic(vm, args, Operator::Sub)
    }),
    method("mul", ARITHMETIC, doc!("`self * other`.", "print(5.mul(2))" => "10"), |vm, args| {
        arithmetic(vm, args, Operator::Mul)
    }),
    method(
        "div",
        ARITHMETIC,
        doc!("`self / other`.", "print(5.div(2), 5.div(2.0))" => "2 2.5"),
        |vm, args| arithmetic(vm, args, Operator::Div),
    ),
    method("rem", ARITHMETIC, doc!("`self % other`.", "print(5.rem(2))" => "1"), |vm, args| {
        arithmetic(vm, args, Operator::Rem)
    }),
    method("neg", "() -> Number", doc!("`-self`.", "print(5.neg())" => "-5"), |vm, args| {
        vm.primitive_neg(args.this)
    }),
    EQ,
    CMP,
];

const STRING: &[Definition] = &[
    method(
        "add",
        "(other: String) -> String",
        doc!("`self + other`.", "print(\"a\".add(\"b\"))" => "ab"),
        ADD,
    ),
    method(
        "at",
        "(index: Any) -> String",
        doc!("`self[index]`: a character, or those of a range.", "print(\"abc\".at(1), \"abc\".at(1..3))" => "b bc"),
        AT,
    ),
    method(
        "contains",
        "(part: String) -> Bool",
        doc!("`part in self`.", "print(\"abc\".contains(\"bc\"))" => "true"),
        CONTAINS,
    ),
    EQ,
    CMP,
];

const BYTES: &[Definition] = &[
    method(
        "add",
        "(other: Bytes) -> Bytes",
        doc!("`self + other`.", "print(b\"a\".add(b\"b\"))" => "b\"ab\""),
        ADD,
    ),
    method(
        "at",
        "(index: Any) -> Any",
        doc!("`self[index]`: a byte as an `Int`, or the bytes of a range.", "print(b\"abc\".at(1), b\"abc\".at(1..3))" => "98 b\"bc\""),
        AT,
    ),
    method(
        "contains",
        "(part: Bytes | Int) -> Bool",
        doc!("`part in self`, for a run of bytes or for one.", "print(b\"abc\".contains(b\"bc\"), b\"abc\".contains(0))" => "true false"),
        CONTAINS,
    ),
    EQ,
    CMP,
];

const LIST: &[Definition] = &[
    method(
        "add",
        "(other: List<T>) -> List<T>",
        doc!("`self + other`.", "print([1].add([2]))" => "[1, 2]"),
        ADD,
    ),
    method(
        "at",
        "(index: Any) -> Any",
        doc!("`self[index]`: an item, or a list of those of a range.", "print([7, 8].at(1), [7, 8].at(0..1))" => "8 [7]"),
        AT,
    ),
    method(
        "put",
        "(index: Int, item: T) -> Null",
        doc!("`self[index] = item`.", "let xs = [1]\nxs.put(0, 2)\nprint(xs)" => "[2]"),
        PUT,
    ),
    method(
        "contains",
        "(item: Any) -> Bool",
        doc!("`item in self`.", "print([[1]].contains([1]))" => "true"),
        CONTAINS,
    ),
    EQ,
    CMP,
];

const MAP: &[Definition] = &[
    method("at", "(key: K) -> V", doc!("`self[key]`.", "print(Map.from({ a: 1 }).at(\"a\"))" => "1"), AT),
    method(
        "put",
        "(key: K, value: V) -> Null",
        doc!("`self[key] = value`.", "let m = Map()\nm.put(1, 2)\nprint(m[1])" => "2"),
        PUT,
    ),
    method(
        "contains",
        "(key: Any) -> Bool",
        doc!("`key in self`.", "print(Map().contains(\"a\"))" => "false"),
        CONTAINS,
    ),
    EQ,
];

const RANGE: &[Definition] = &[
    method("at", "(index: Int) -> Int", doc!("`self[index]`.", "print((5..9).at(1))" => "6"), AT),
    method(
        "contains",
        "(number: Any) -> Bool",
        doc!("`number in self`.", "print((5..9).contains(9))" => "false"),
        CONTAINS,
    ),
    EQ,
];

pub(super) static OPERATORS: Library = Library {
    globals: &[],
    modules: &[],
    types: &[
        (Builtin::Bool, &[EQ, CMP]),
        (Builtin::Number, NUMBER),
        (Builtin::String, STRING),
        (Builtin::Bytes, BYTES),
        (Builtin::List, LIST),
        (Builtin::Map, MAP),
        (Builtin::Range, RANGE),
    ],
};
