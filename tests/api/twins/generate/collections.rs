//! Statements on lists and maps.

use super::Generator;
use super::places::{Access, Place};
use super::values::taken;
use crate::twins::schema::Type;

fn is_list(ty: Type) -> bool {
    matches!(ty.present(), Type::List(_))
}

fn is_map(ty: Type) -> bool {
    matches!(ty, Type::Map(_) | Type::SortedMap(_))
}

impl Generator {
    /// A `ty` to put into `collection`.
    fn addition(&mut self, collection: &Place, ty: Type) -> String {
        if collection.is_loose { self.fresh(ty) } else { taken(ty, &self.value(ty)) }
    }

    /// The text around a call that gives an element of `collection`: it shows a scalar, and keeps the others.
    fn receive(&mut self, collection: &Place, is_removed: bool) -> (String, &'static str) {
        let mut element = collection.clone().element("0");
        if element.ty.is_scalar() {
            return ("see(".into(), ")");
        }
        element.is_loose |= is_removed && element.ty.is_collection();
        (format!("{} = ", self.keep(element)), "")
    }

    /// The same for a call that gives a script's list of the elements.
    fn receive_list(&mut self, collection: &Place) -> (String, &'static str) {
        if collection.access != Access::Writable || is_map(collection.ty) {
            return ("see(".into(), ")");
        }
        (format!("{} = ", self.keep(Place { is_loose: true, ..collection.clone() })), "")
    }

    pub fn edit_list(&mut self) -> Option<String> {
        let list = self.nearby(&is_list)?;
        let item = list.ty.element()?;
        if !list.is_writable() {
            let item = self.fresh(item);
            return self.forbidden(format!("{}.push({item})", list.text));
        }
        let (i, j, measure) = (self.index(), self.index(), item.measure("x"));
        // A script's own list may be half changed when a callback fails on one of its places.
        let calls_back = !list.is_loose || list.excuses.is_empty();
        let mut around = (String::new(), "");
        let call = match self.random.u32(..20) {
            0..3 => format!("push({})", self.addition(&list, item)),
            3 | 4 => format!("insert({i}, {})", self.addition(&list, item)),
            5 => format!("extend({})", self.addition(&list, list.ty.present())),
            choice @ 6..10 => {
                if !self.one_in(4) {
                    around = self.receive(&list, true);
                }
                if choice < 8 { "pop()".into() } else { format!("remove({i})") }
            }
            10 => {
                let (drain, split) = (format!("drain({i}..{})", i + j), format!("split_off({i})"));
                around = self.receive_list(&list);
                self.pick(&[drain, split])
            }
            11 | 12 => format!("swap({i}, {j})"),
            13 => "reverse()".into(),
            14 => self.pick(&["clear()", "truncate(1)", "truncate(2)"]).into(),
            15 if calls_back => format!("retain(x => {measure} % 2 == {})", i % 2),
            16 if calls_back => format!("sort_by_key(x => {measure})"),
            17 if calls_back => format!("sort_by((x, y) => {} - {measure})", item.measure("y")),
            _ if item == Type::Int => {
                self.pick(&["sort()", "dedup()", "resize(4, 7)", "resize(1, 7)"]).into()
            }
            _ => return None,
        };
        Some(list.changed(|list| format!("{}{list}.{call}{}", around.0, around.1)))
    }

    pub fn edit_map(&mut self) -> Option<String> {
        let map = self.nearby(&is_map)?;
        let (item, key) = (map.ty.element()?, self.key());
        let mut around = (String::new(), "");
        let call = match self.random.u32(..9) {
            0 | 1 => {
                around = self.receive(&map, true);
                format!("insert({key}, {})", self.fresh(item))
            }
            2..5 => {
                around = self.receive(&map, true);
                format!("remove({key})")
            }
            5 => {
                let value = self.addition(&map, item);
                around = self.receive(&map, false);
                format!("get_or_insert_with({key}, () => {value})")
            }
            6 => format!("extend({})", self.addition(&map, map.ty)),
            7 => format!("retain((k, x) => {} % 2 == 1)", item.measure("x")),
            _ => "clear()".into(),
        };
        Some(map.changed(|map| format!("{}{map}.{call}{}", around.0, around.1)))
    }

    /// Asks a collection something, and changes nothing.
    pub fn query(&mut self) -> Option<String> {
        let place = self.nearby(&|ty| ty.element().is_some())?;
        let (text, item) = (&place.text, place.ty.element()?);
        let measure = item.measure("x");
        let (call, finds) = match (is_map(place.ty), self.random.u32(..6)) {
            (_, 0) => (format!("[{text}.len(), {text}.is_empty()]"), false),
            (true, 1) => (format!("{} in {text}", self.key()), false),
            (true, 2) if matches!(place.ty, Type::Map(_)) => (format!("{text}.entries()"), false),
            (true, 2) => (format!("{text}.keys().sorted()"), false),
            (true, 3) => (format!("{text}.filter((k, x) => {measure} > 1)"), false),
            (true, _) => (format!("{text}.get({})", self.key()), true),
            (false, 1) if item != Type::Event => {
                (format!("{text}.index_of({})", self.place_of(item.present())?.text), false)
            }
            (false, 2 | 3) => {
                let list = self.derived_list(&place);
                let (before, after) = self.receive_list(&place);
                return Some(format!("{before}{list}{after}"));
            }
            (false, _) => {
                let (find, max) =
                    (format!("find(x => {measure} > 1)"), format!("max_by_key(x => {measure})"));
                (format!("{text}.{}", self.pick(&["first()", "last()", "get(1)", &find, &max])), true)
            }
        };
        let (before, after) = if finds { self.receive(&place, false) } else { ("see(".into(), ")") };
        Some(format!("{before}{call}{after}"))
    }

    /// A loop whose body may change what it loops over. It runs its body at most four times.
    pub fn iterate(&mut self) -> Option<String> {
        let place = self.nearby(&|ty| ty.element().is_some()).filter(|_| self.depth < 2)?;
        // A script's own map has another order than a Rust map, and other rules.
        if is_map(place.ty) && place.is_loose {
            return None;
        }
        let (text, x) = (&place.text, format!("x{}", self.depth));
        let mut element = place.clone().element("0").named(x.clone());
        self.note_removals(&mut element);
        let form = self.random.u32(..4);
        self.body(Some(element), form == 0);
        let round = "rounds += 1; if rounds > 4 { break }";
        let repeat = match (place.ty, form) {
            (Type::Map(_) | Type::SortedMap(_), _) => {
                let order = if matches!(place.ty, Type::Map(_)) { "" } else { ".sorted()" };
                let twin = format!("let m = {text}; for k in m.keys(){order} {{");
                let entry = format!("if !(k in m) {{ continue }}; let {x} = m[k];");
                format!("‹for k, {x} in {text} {{›«{twin} {entry}» {round}; see(k) … }}")
            }
            (_, 0) => format!("{text}.for_each({x} => {{ rounds += 1; if rounds <= 4 {{ … }} }})"),
            (_, 1) => format!("for i, {x} in {text} {{ {round}; see(i) … }}"),
            _ => format!("for {x} in {text} {{ {round} … }}"),
        };
        Some(format!("var rounds = 0; {repeat}"))
    }
}
