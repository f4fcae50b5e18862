//! The built-in types, and the methods that their operators stand for.

use std::borrow::Cow;

use crate::heap::Tag;
use crate::{Args, Body, Definition, Library, NativeFn, Operator, Outcome, Role, Value, View, Vm, fail};

/// A type that the language has by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the global of that name")]
#[rustfmt::skip]
pub enum Builtin { Bool, Int, Float, Number, String, List, Map, Range, Function, Object }

impl Builtin {
    /// All of them.
    pub const ALL: [Builtin; 10] = {
        use Builtin::*;
        [Bool, Int, Float, Number, String, List, Map, Range, Function, Object]
    };

    /// Its global's name.
    pub fn name(self) -> &'static str {
        ["Bool", "Int", "Float", "Number", "String", "List", "Map", "Range", "Function", "Object"]
            [self as usize]
    }

    pub(crate) fn of(value: Value) -> Option<Builtin> {
        Some(match value.tag() {
            Tag::Bool => Builtin::Bool,
            Tag::Int => Builtin::Int,
            Tag::Float => Builtin::Float,
            Tag::Str => Builtin::String,
            Tag::List => Builtin::List,
            Tag::Map => Builtin::Map,
            Tag::Range => Builtin::Range,
            Tag::Closure | Tag::Native | Tag::Bound => Builtin::Function,
            Tag::Object | Tag::Sealed => Builtin::Object,
            _ => return None,
        })
    }

    /// Whether every value of `other` is one of this type.
    pub(crate) fn covers(self, other: Builtin) -> bool {
        self == other || self == Builtin::Number && matches!(other, Builtin::Int | Builtin::Float)
    }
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
const EQ: Definition = method("eq", "(other: Any) -> Bool", "`self == other`.", |vm, args| {
    vm.equal(args.this, args.get(0)).map(Value::from)
});
const CMP: Definition =
    method("cmp", "(other: Any) -> Int", "-1, 0 or 1 as `self` is below, at or above `other`.", cmp);
const ARITHMETIC: &str = "(other: Number) -> Number";

const NUMBER: &[Definition] = &[
    method("add", ARITHMETIC, "`self + other`.", ADD),
    method("sub", ARITHMETIC, "`self - other`.", |vm, args| arithmetic(vm, args, Operator::Sub)),
    method("mul", ARITHMETIC, "`self * other`.", |vm, args| arithmetic(vm, args, Operator::Mul)),
    method("div", ARITHMETIC, "`self / other`.", |vm, args| arithmetic(vm, args, Operator::Div)),
    method("rem", ARITHMETIC, "`self % other`.", |vm, args| arithmetic(vm, args, Operator::Rem)),
    method("neg", "() -> Number", "`-self`.", |vm, args| vm.primitive_neg(args.this)),
    EQ,
    CMP,
];

const STRING: &[Definition] = &[
    method("add", "(other: String) -> String", "`self + other`.", ADD),
    method("at", "(index: Any) -> String", "`self[index]`: a character, or those of a range.", AT),
    method("contains", "(part: String) -> Bool", "`part in self`.", CONTAINS),
    EQ,
    CMP,
];

const LIST: &[Definition] = &[
    method("add", "(other: List<T>) -> List<T>", "`self + other`.", ADD),
    method("at", "(index: Any) -> Any", "`self[index]`: an item, or a list of those of a range.", AT),
    method("put", "(index: Int, item: T) -> Null", "`self[index] = item`.", PUT),
    method("contains", "(item: Any) -> Bool", "`item in self`.", CONTAINS),
    EQ,
    CMP,
];

const MAP: &[Definition] = &[
    method("at", "(key: K) -> V", "`self[key]`.", AT),
    method("put", "(key: K, value: V) -> Null", "`self[key] = value`.", PUT),
    method("contains", "(key: Any) -> Bool", "`key in self`.", CONTAINS),
    EQ,
];

const RANGE: &[Definition] = &[
    method("at", "(index: Int) -> Int", "`self[index]`.", AT),
    method("contains", "(number: Any) -> Bool", "`number in self`.", CONTAINS),
    EQ,
];

pub(super) static OPERATORS: Library = Library {
    globals: &[],
    modules: &[],
    types: &[
        (Builtin::Bool, &[EQ, CMP]),
        (Builtin::Number, NUMBER),
        (Builtin::String, STRING),
        (Builtin::List, LIST),
        (Builtin::Map, MAP),
        (Builtin::Range, RANGE),
    ],
};
