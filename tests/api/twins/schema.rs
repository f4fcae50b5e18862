//! What the generator knows of the types in `family.rs`.

use Type::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Int,
    Byte,
    Float,
    Single,
    Bool,
    Text,
    Address,
    /// A number that scripts see as its text.
    Code,
    /// An object in a `serde` field.
    Note,
    Pos,
    Item,
    Enemy,
    Node,
    Event,
    Team,
    Request,
    Pair,
    MutexTeam,
    RwLockTeam,
    Optional(&'static Type),
    List(&'static Type),
    /// A map from strings that keeps the order of insertion, as a script's does.
    Map(&'static Type),
    SortedMap(&'static Type),
}

/// How scripts reach a field.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Plain,
    ReadOnly,
    Frozen,
    /// A getter and a setter.
    Accessor,
    /// A setter, and a getter that returns a reference.
    LendingAccessor,
    GetterOnly,
}

pub type Field = (&'static str, Type, Rule);

/// The world's fields, but for those that `scenes.rs` alone uses.
pub const WORLD: &[Field] = &[
    ("count", Int, Rule::Plain),
    ("byte", Byte, Rule::Plain),
    ("ratio", Single, Rule::Plain),
    ("flag", Bool, Rule::Plain),
    ("left", Item, Rule::Plain),
    ("right", Item, Rule::Plain),
    ("boss", Optional(&Item), Rule::Plain),
    ("home", Item, Rule::ReadOnly),
    ("ints", List(&Int), Rule::Plain),
    ("ring", List(&Int), Rule::Plain),
    ("maybe", Optional(&List(&Int)), Rule::Plain),
    ("items", List(&Item), Rule::Plain),
    ("queue", List(&Item), Rule::Plain),
    ("grid", List(&List(&Int)), Rule::Plain),
    ("paths", List(&List(&Pos)), Rule::Plain),
    ("slots", List(&Optional(&Pos)), Rule::Plain),
    ("enemies", List(&Enemy), Rule::Plain),
    ("by_name", SortedMap(&Item), Rule::Plain),
    ("counts", Map(&Int), Rule::Plain),
    ("routes", Map(&List(&Pos)), Rule::Plain),
    ("pair", Pair, Rule::Plain),
    ("chain", Node, Rule::Plain),
    ("event", Event, Rule::Plain),
    ("events", List(&Event), Rule::Plain),
    ("request", Request, Rule::Plain),
    ("team", MutexTeam, Rule::Plain),
    ("rival", MutexTeam, Rule::Plain),
    ("spare", RwLockTeam, Rule::Plain),
    ("settings", RwLockTeam, Rule::ReadOnly),
    ("rules", RwLockTeam, Rule::Frozen),
    ("peer", Optional(&Address), Rule::Plain),
    ("peers", List(&Address), Rule::Plain),
    ("code", Optional(&Code), Rule::Plain),
    ("codes", List(&Code), Rule::Plain),
    ("memo", Optional(&Note), Rule::Plain),
    ("notes", List(&Note), Rule::Plain),
    ("table", List(&List(&Int)), Rule::Plain),
    ("motto", Note, Rule::ReadOnly),
];

impl Type {
    /// What it is when it is not `null`.
    pub fn present(self) -> Type {
        if let Optional(inner) = self { *inner } else { self }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self.present(), Int | Byte | Float | Single | Bool | Text | Address | Code)
    }

    pub fn is_lock(self) -> bool {
        matches!(self, MutexTeam | RwLockTeam)
    }

    /// The type of a list's items or a map's values.
    pub fn element(self) -> Option<Type> {
        match self.present() {
            List(element) | Map(element) | SortedMap(element) => Some(*element),
            _ => None,
        }
    }

    pub fn is_collection(self) -> bool {
        self == Pair || self.element().is_some()
    }

    /// Its fields. Those of a pair are indexes, and those of an enum are of all its variants.
    pub fn fields(self) -> &'static [Field] {
        use Rule::*;
        match self.present() {
            Pos => &[("x", Int, Plain), ("y", Float, Plain)],
            Item => &[
                ("serial", Int, ReadOnly),
                ("n", Int, Plain),
                ("name", Text, Plain),
                ("pos", Pos, Plain),
                ("tags", List(&Int), Plain),
            ],
            Note => &[("n", Int, Plain), ("tags", List(&Int), Plain)],
            Enemy => &[("hp", Int, Plain), ("pos", Pos, Plain)],
            Node => &[("n", Int, Plain), ("next", Optional(&Node), Plain)],
            Event => &[("_0", Text, Plain), ("to", Pos, Plain), ("speed", Optional(&Int), Plain)],
            Team | MutexTeam | RwLockTeam => {
                &[("score", Int, Plain), ("lead", Item, Plain), ("spots", List(&Pos), Plain)]
            }
            Request => &[
                ("headers", SortedMap(&Text), LendingAccessor),
                ("spot", Pos, Accessor),
                ("items", List(&Item), Accessor),
                ("first", Item, LendingAccessor),
                ("tags", List(&Int), Accessor),
                ("level", Int, Accessor),
                ("origin", Pos, GetterOnly),
            ],
            Pair => &[("0", Pos, Plain), ("1", Int, Plain)],
            _ => &[],
        }
    }

    /// Whether it, or a part of it at any depth, is `wanted`.
    pub fn reaches(self, wanted: &dyn Fn(Type) -> bool) -> bool {
        wanted(self) || self.has_part(wanted)
    }

    pub fn has_part(self, wanted: &dyn Fn(Type) -> bool) -> bool {
        match self.element() {
            Some(element) => element.reaches(wanted),
            None if self.present() == Node => self.fields().iter().any(|field| wanted(field.1)),
            None => self.fields().iter().any(|field| field.1.reaches(wanted)),
        }
    }

    /// The twin's function that copies one as Rust would.
    pub fn taker(self) -> String {
        let name = match self {
            Optional(inner) => return format!("take_option({})", inner.taker()),
            List(item) => return format!("take_list({})", item.taker()),
            Map(item) | SortedMap(item) => return format!("take_map({})", item.taker()),
            Int | Byte | Float | Single | Bool | Text | Address | Code => "take_scalar",
            Note => "take_note",
            MutexTeam | RwLockTeam => "take_lock",
            Pos => "take_pos",
            Item => "take_item",
            Enemy => "take_enemy",
            Node => "take_node",
            Event => "take_event",
            Team => "take_team",
            Pair => "take_pair",
            Request => unreachable!("a request is never copied"),
        };
        name.into()
    }

    /// A number to sort or filter `x`, which is of this type, by.
    pub fn measure(self, x: &str) -> String {
        match self {
            Int => x.into(),
            Pos => format!("{x}.x"),
            Item | Note => format!("{x}.n"),
            Enemy => format!("{x}.hp"),
            Event => format!("{x}.variant.len()"),
            Optional(_) => format!("({x}?.x ?? 0)"),
            Address | Code | Text => format!("str({x}).bytes().sum()"),
            _ => format!("{x}.len()"),
        }
    }
}
