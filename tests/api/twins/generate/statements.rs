//! Statements that read, hold, assign, decorate and call.

use phiscript::ErrorKind;

use super::places::{Access, Place, Slot};
use super::values::{base, is_overridable, taken};
use super::{Generator, Writer};
use crate::twins::schema::Type;

/// What every program is made of, with weights.
pub const COMMON: &[(u32, Writer)] = &[
    (8, Generator::read),
    (3, Generator::compare),
    (12, Generator::hold),
    (3, Generator::copy),
    (5, Generator::decorate),
    (22, Generator::assign),
    (8, Generator::add),
    (22, Generator::edit_list),
    (14, Generator::edit_map),
    (6, Generator::query),
    (8, Generator::iterate),
    (10, Generator::call),
    (2, Generator::catch),
    (2, Generator::misuse),
    (2, Generator::pause),
    (1, Generator::lock),
];

impl Generator {
    fn read(&mut self) -> Option<String> {
        let Place { text, ty, is_decorated, .. } = self.place(&|ty| ty != Type::Request)?;
        Some(match (ty.present(), self.random.u32(..4)) {
            (Type::Pos | Type::Item | Type::Node | Type::Note, 0) => format!("see(keys({text}))"),
            (Type::Pos | Type::Item | Type::Node | Type::Note, 1) => {
                format!("see([[k, x] for k, x in {text}])")
            }
            (Type::Item, 2) if !is_decorated => {
                format!("see(‹(›{text}‹ with {{ n? = 1 }} with {{ n? = 2 }})›.n)")
            }
            (Type::Pair, 0) => format!("let [a, b] = {text}; see([b, a])"),
            (Type::List(Type::Int), 0) => format!("see(str({text}))"),
            // Alone it is the `f32`'s exact value, which has more digits than were assigned.
            (Type::Single, _) => format!("see(({text} * 1000).round())"),
            (_, 0) => format!("see({text} == null)"),
            _ => format!("see({text})"),
        })
    }

    fn compare(&mut self) -> Option<String> {
        let comparable = |ty: Type| !ty.reaches(&|part| part == Type::Event);
        let a = self.place(&|ty| !ty.is_scalar() && comparable(ty))?;
        let b = self.place_of(a.ty.present())?;
        Some(match self.random.bool() {
            true => format!("see(same({}, {}))", a.text, b.text),
            false => format!("see({} == {})", a.text, b.text),
        })
    }

    pub fn hold(&mut self) -> Option<String> {
        let place = self.nearby(&|ty| !ty.is_scalar())?;
        Some(format!("{1} = {0}", place.text.clone(), self.keep(place)))
    }

    fn copy(&mut self) -> Option<String> {
        let place = self.nearby(&|ty| !ty.is_scalar() && ty != Type::Request)?;
        if place.is_decorated || place.is_loose {
            return None;
        }
        let ty = if place.ty.is_lock() { Type::Team } else { place.ty.present() };
        let name = self.keep(Place::new(String::new(), ty));
        Some(format!("{name} = ‹copy›«take_option({})»({})", ty.taker(), place.text))
    }

    /// Keeps a decorator in a variable.
    fn decorate(&mut self) -> Option<String> {
        let mut place = self.nearby(&|ty| is_overridable(ty) || matches!(ty, Type::Enemy | Type::Request))?;
        if place.access != Access::Writable {
            return None;
        }
        let member = if place.ty == Type::Request || self.one_in(5) {
            format!("extra: {}", self.digit())
        } else {
            let (name, ty) = self.overridable_field(place.ty);
            let held = self.place_of(ty).filter(|held| held.access == Access::Writable && self.random.bool());
            let value = held.map(|held| {
                place.excuses.extend(held.clone().named(String::new()).excuses);
                held.text
            });
            let var = if ty.is_scalar() && self.random.bool() { "var " } else { "" };
            format!("{var}{name}: {}", value.unwrap_or_else(|| self.fresh(ty)))
        };
        let decorator = match place.is_decorated || self.random.bool() {
            true => format!("{{ @: {} ?? throw 0, {member} }}", place.text),
            false => format!("{} with {{ {member} }}", base(&place.text)),
        };
        Some(format!("{} = {decorator}", self.keep(Place { is_decorated: true, ..place })))
    }

    /// A place that an assignment can name.
    fn target(&mut self, wanted: &dyn Fn(Type) -> bool) -> Option<Place> {
        let place = self.place(wanted).filter(|place| place.slot != Slot::Variable)?;
        self.draft.is_forbidden = !place.is_writable();
        Some(place)
    }

    pub fn assign(&mut self) -> Option<String> {
        let wants_scalar = self.one_in(3);
        let place = self.target(&|ty| ty != Type::Request && ty.is_scalar() == wants_scalar)?;
        let value = if place.ty.is_lock() {
            let source = self.place_of(place.ty)?;
            // A lock is shared and not copied, so this would open a frozen one.
            self.draft.is_forbidden |= source.access == Access::Frozen;
            source.text
        } else if place.slot == Slot::Loose {
            self.fresh(place.ty)
        } else {
            self.value(place.ty)
        };
        Some(place.changed(|target| {
            if place.ty.is_scalar() || place.slot == Slot::Loose {
                return format!("{target} = {value}");
            }
            let old = match target.rsplit_once('[').filter(|_| place.slot == Slot::Entry) {
                Some((map, key)) => format!("{map}.get({})", key.trim_end_matches(']')),
                None => target.into(),
            };
            format!("{target} = «stored({old}, »{value}«, {})»", place.ty.taker())
        }))
    }

    fn add(&mut self) -> Option<String> {
        use Type::*;
        let place =
            self.target(&|ty| matches!(ty, Int | Byte | Float | Text | List(Int | Pos | Item | Note)))?;
        if place.ty == Byte {
            self.excuse(ErrorKind::Range);
        }
        if place.ty.is_scalar() {
            let value = self.value(place.ty);
            return Some(place.changed(|target| format!("{target} += {value}")));
        }
        let value = self.value(place.ty);
        (place.slot != Slot::Loose).then(|| {
            place.changed(|target| {
                format!("{target} ‹+›= {}", taken(place.ty, &format!("«{target} + »{value}")))
            })
        })
    }

    /// Hands an item to a native, by copy or by reference.
    fn call(&mut self) -> Option<String> {
        let item = self.nearby(&|ty| ty.present() == Type::Item)?;
        let (text, digit) = (item.text.clone(), self.digit());
        let result = |this: &mut Self, ty| this.keep(Place::new(String::new(), ty));
        let is_in_place = item.getter.is_none();
        Some(match self.random.u32(..12) {
            0 => format!("see(peek({text}))"),
            1 => format!("see({text}.outranks({}))", self.place_of(Type::Item)?.text),
            2 => format!("{} = {text}.position()", result(self, Type::Pos)),
            3 => format!("{1} = {0}.doubled()", self.value(Type::Item), result(self, Type::Item)),
            4 => format!("{1} = echo({0})", self.value(Type::Item), result(self, Type::Item)),
            5 => format!("see(echo_all({}))", self.value(Type::List(&Type::Item))),
            6 | 7 => {
                self.draft.is_forbidden = !item.is_writable();
                item.changed(|item| format!("{item}.bump({digit})"))
            }
            8 if is_in_place => {
                self.draft.is_forbidden = !item.is_writable();
                let change = format!("{text}.update(it => {{ it.n += {digit}; it.tags.push(it.pos.x) }})");
                self.pick(&[format!("heal({text}, {digit})"), change])
            }
            9 => self.pick(&["see(total(w.items))", "negate(w.ints)"]).into(),
            _ => {
                let other =
                    self.place_of(Type::Item).filter(|other| is_in_place && other.getter.is_none())?;
                let method = self.pick(&["hit", "give"]);
                self.draft.is_forbidden = !other.is_writable() || method == "hit" && !item.is_writable();
                // Two fields of the world never overlap. Other places may be one, or entries of one map.
                let is_field =
                    |text: &str| text.strip_prefix("w.").is_some_and(|name| !name.contains(['.', '[', '(']));
                if !is_field(&text) || !is_field(&other.text) || text == other.text {
                    self.excuse(ErrorKind::Borrow);
                }
                format!("{text}.{method}({})", other.text)
            }
        })
    }

    fn catch(&mut self) -> Option<String> {
        let item = self.place_of(Type::Item).filter(|item| item.is_writable() && item.getter.is_none())?;
        if !item.excuses.is_empty() {
            return None;
        }
        let item = item.text;
        let failure = match self.random.bool() {
            true => "it.bump(-1)".into(),
            false => format!("it.update(lent => {{ throw lent.n + {} }})", self.digit()),
        };
        let rethrow = format!("try {{ {failure} }} catch e {{ first = e.kind; throw e }}");
        let report = "see([e.message, e.kind == first])";
        Some(format!("let it = {item}; it.n; var first = null; try {{ {rethrow} }} catch e {{ {report} }}"))
    }

    /// Gives Rust what its types do not allow, often after something that they do.
    fn misuse(&mut self) -> Option<String> {
        let place = self.nearby(&|ty| ty != Type::Request && !ty.is_lock())?;
        let (text, ty) = (&place.text, place.ty.present());
        if place.is_decorated || place.is_loose && place.getter.is_none() {
            return None;
        }
        let can_assign = matches!(place.slot, Slot::Part | Slot::Entry);
        let text = match (ty, self.random.u32(..3)) {
            (Type::List(item), 0) => format!("{text}.extend([{}, print])", self.value(*item)),
            (Type::List(item), 1) if can_assign => format!("{text} = [{}, print]", self.value(*item)),
            (Type::List(_), _) => format!("{text}.push(print)"),
            (Type::Map(item) | Type::SortedMap(item), _) => {
                format!(r#"{text}.extend([["b", {}], ["z", print]])"#, self.value(*item))
            }
            (Type::Note, 0) if can_assign => format!("{text} = {text} with {{ n: 0, unknown: print }}"),
            (Type::Item, 0) => format!("echo({text} with {{ serial: 99 }})"),
            (Type::Item, 1) if can_assign => format!("{text} = {text} with {{ n: 0, serial: 99 }}"),
            (Type::Item, _) if can_assign => {
                format!("{text} = {text} with {{ n: 0, pos with {{ x: 0.5 }} }}")
            }
            _ if can_assign => format!("{text} = print"),
            _ => return None,
        };
        self.forbidden(text)
    }

    fn pause(&mut self) -> Option<String> {
        (!self.is_called_back).then(|| "if can_pause() { pause() }".into())
    }

    pub fn lock(&mut self) -> Option<String> {
        if self.depth > 1 {
            return None;
        }
        let value = self.pick(&["w", "w", "w.team", "w.spare", "w.left"]);
        self.body(None, true);
        Some(format!("locked({value}, () => {{ … }})"))
    }

    pub fn extend_type(&mut self) -> Option<String> {
        let members =
            "fn twice() = self.n * 2, fn bump(by) = super.bump(by + 1), fn grow() { self.pos.x += self.n }";
        Some(format!(
            "extend Item {{ {members} }}; extend List {{ fn rotate() = self.swap(0, self.len() - 1) }}"
        ))
    }

    pub fn use_extension(&mut self) -> Option<String> {
        if self.one_in(3) {
            let list = self.place(&|ty| matches!(ty, Type::List(_)))?;
            return (list.is_writable() && list.getter.is_none()).then(|| format!("{}.rotate()", list.text));
        }
        let item = self.place_of(Type::Item).filter(|item| item.is_writable() && item.getter.is_none())?;
        Some(match self.random.u32(..3) {
            0 => format!("see({}.twice())", item.text),
            1 => format!("{}.grow()", item.text),
            _ => format!(
                "let d = {{ @: {} ?? throw 0 }}; extend d {{ n: 50 }}; see([d.twice(), echo(d)])",
                item.text
            ),
        })
    }
}
