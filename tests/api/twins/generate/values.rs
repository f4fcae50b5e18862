//! Expressions. None of them changes anything.

use super::Generator;
use super::places::Place;
use crate::twins::schema::{Rule, Type};

/// `value`, of which the twin takes the copy that Rust would.
pub fn taken(ty: Type, value: &str) -> String {
    if ty.is_scalar() { value.into() } else { format!("«{}(»{value}«)»", ty.taker()) }
}

/// What stands before `with`: on a host value that decorates it.
pub fn base(value: &str) -> String {
    format!("«decorated(»{value}«)»")
}

pub fn is_overridable(ty: Type) -> bool {
    matches!(ty.present(), Type::Pos | Type::Item | Type::Node)
}

impl Generator {
    /// A value that nothing else refers to, so that it does not matter whether it is copied.
    pub fn fresh(&mut self, ty: Type) -> String {
        self.built(ty, Generator::fresh)
    }

    /// Any value that will do for a `ty`.
    pub fn value(&mut self, ty: Type) -> String {
        // Keys must be unique, so an enemy is never stored twice.
        if ty.reaches(&|part| part == Type::Enemy) || matches!(ty, Type::Byte | Type::Single) {
            return self.fresh(ty);
        }
        if matches!(ty, Type::Optional(_)) && self.one_in(4) {
            return "null".into();
        }
        let ty = ty.present();
        if self.one_in(if ty.is_scalar() { 2 } else { 4 }) {
            return self.built(ty, Generator::value);
        }
        let Some(place) = self.place_of(ty) else { return self.fresh(ty) };
        match ty {
            _ if is_overridable(ty) && self.one_in(3) => self.overridden(&place),
            Type::List(_) if self.one_in(3) => self.derived_list(&place),
            _ => place.text,
        }
    }

    fn built(&mut self, ty: Type, part: fn(&mut Generator, Type) -> String) -> String {
        match ty {
            Type::Int => self.digit().to_string(),
            Type::Byte => self.pick(&["0", "100", "255"]).into(),
            Type::Float => self.pick(&["0.25", "1.0", "-2.5"]).into(),
            Type::Single => self.pick(&["0.1", "2.7", "1.5"]).into(),
            Type::Bool => self.random.bool().to_string(),
            Type::Text => self.pick(&[r#""q""#, r#""é""#, r#""""#]).into(),
            Type::Address => format!("address({})", self.digit()),
            Type::Code => format!(r#""{}""#, self.digit()),
            Type::Note => format!("pad({}).note", 50 + self.digit()),
            Type::Pos if self.one_in(4) => format!("‹Pos(y: 0.5, x: ›«Pos.new(»{})", 30 + self.digit()),
            Type::Pos => format!("Pos.new({})", 30 + self.digit()),
            Type::Item => format!("Item.new({})", 40 + self.digit()),
            Type::Enemy => format!("Enemy.new({}, {})", self.unique_id(), self.digit()),
            Type::Node if self.random.bool() => format!("Node.new({})", self.digit()),
            Type::Node => format!("Node.new({}, {})", self.digit(), part(self, ty)),
            Type::Event => match self.random.u32(..4) {
                0 => "Event.Quit".into(),
                1 => format!("Event.Key({})", part(self, Type::Text)),
                2 => format!("Event.Move({})", part(self, Type::Pos)),
                _ => format!("Event.Move({}, {})", part(self, Type::Pos), self.digit()),
            },
            Type::Pair => format!("[{}, {}]", part(self, Type::Pos), self.digit()),
            Type::Optional(_) if self.one_in(4) => "null".into(),
            Type::Optional(inner) => part(self, *inner),
            Type::List(item) => {
                let items: Vec<_> = (0..self.pick(&[0, 1, 2, 2, 3])).map(|_| part(self, *item)).collect();
                format!("[{}]", items.join(", "))
            }
            Type::Map(item) | Type::SortedMap(item) => {
                let keys = &["c", "b"][self.index()..];
                let entries: Vec<_> =
                    keys.iter().map(|key| format!("[{key:?}, {}]", part(self, *item))).collect();
                format!("Map.from([{}])", entries.join(", "))
            }
            Type::Team | Type::MutexTeam | Type::RwLockTeam | Type::Request => {
                unreachable!("scripts cannot make one")
            }
        }
    }

    /// A number that differs from all others of the run, also in a loop.
    pub fn unique_id(&mut self) -> String {
        self.enemies += 1;
        format!("moment() * 1000 + {}", self.enemies)
    }

    /// A script's list of some of the elements of the list at `place`.
    pub fn derived_list(&mut self, place: &Place) -> String {
        let (list, measure) = (&place.text, place.ty.element().unwrap().measure("x"));
        match self.random.u32(..7) {
            0 => format!("{list}.filter(x => {measure} % 2 == 1)"),
            1 => format!("{list}.sorted_by_key(x => {measure})"),
            2 => format!("{list}.rev()"),
            3 => format!("{list}[0..{}]", self.index()),
            4 => format!("[x for x in {list}]"),
            5 => format!("{list}.skip(1)"),
            _ => format!("({list} + {list}.take(1))"),
        }
    }

    /// The struct at `place` under overrides, to be handed to Rust at once.
    pub fn overridden(&mut self, place: &Place) -> String {
        let mut text = base(&place.text);
        for _ in 0..self.pick(&[1, 1, 2]) {
            let (name, ty) = self.overridable_field(place.ty);
            let member = match (ty, self.random.u32(..4)) {
                (_, 0) => format!("extra: {}", self.digit()),
                (Type::Int, 1) => format!("{name} += {}", self.digit()),
                (Type::List(_), 1) => format!("{name} += [{}]", self.digit()),
                (Type::Pos, 1 | 2) => {
                    format!("{name} «= decorated(super.{name}) »with {{ x: {} }}", self.digit())
                }
                _ => format!("{name}: {}", self.value(ty)),
            };
            text += &format!(" with {{ {member} }}");
        }
        format!("({text})")
    }

    pub fn overridable_field(&mut self, ty: Type) -> (&'static str, Type) {
        loop {
            if let (name, ty, Rule::Plain) = self.pick(ty.fields()) {
                return (name, ty);
            }
        }
    }
}
