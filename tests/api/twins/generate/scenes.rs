//! Statements for the parts of the world that have rules of their own. A program has at most one such scene.

use phiscript::ErrorKind;

use super::places::Place;
use super::{Generator, Writer};
use crate::twins::schema::Type;

/// Each with the field that the program's other statements should dwell on.
pub const SCENES: &[(&str, Writer)] = &[
    ("enemies", Generator::enemies),
    ("sockets", Generator::sockets),
    ("button", Generator::buttons),
    ("events", Generator::events),
    ("team", Generator::locks),
    ("request", Generator::assign),
    ("owners", Generator::owners),
    ("paths", Generator::pool),
];

impl Generator {
    /// Natives reorder a list whose elements have keys.
    fn enemies(&mut self) -> Option<String> {
        let index = self.index();
        Some(match self.random.u32(..8) {
            0 | 1 => format!("w.respawn({index}, {})", self.unique_id()),
            2 | 3 => "w.rank()".into(),
            4 => {
                let enemy = self.place_of(Type::Enemy)?;
                format!("{}.id = {}", enemy.text, self.unique_id())
            }
            5 => {
                let enemy = format!("w.enemies[{index}]");
                format!("{enemy} = «take_enemy(decorated(»{enemy}«)» with {{ hp: {} }}«)»", self.digit())
            }
            _ => {
                let enemy = self.place_of(Type::Enemy)?;
                format!("{1} = {0}", enemy.text.clone(), self.keep(enemy))
            }
        })
    }

    /// Values that are not `Clone` are moved, but not by a call that fails.
    fn sockets(&mut self) -> Option<String> {
        let (index, digit) = (self.index(), self.digit());
        let element = format!("w.sockets[{index}]");
        if self.sockets.is_empty() || self.one_in(4) {
            let (open, remove) = (format!("open({})", 10 + digit), format!("w.sockets.remove({index})"));
            let source = self.pick::<&str>(&[&open, &open, &remove, &element, "w.socket", "w.sockets.pop()"]);
            let name = self.declare();
            self.sockets.push(name.clone());
            return Some(format!("{name} = {source}"));
        }
        let socket = self.pick(&self.sockets.clone());
        let moved = format!("«take_socket(»{socket}«)»");
        let text = match self.random.u32(..12) {
            0 => return Some(format!("{socket}.fd += 100")),
            1 => {
                return Some(self.pick(&["w.sockets.reverse()", "w.sockets = []", "w.socket = null"]).into());
            }
            2..5 => {
                let misuse = self.pick(&[
                    "adopt(#, 300)",
                    "splice(#, #)",
                    "splice(#, 1)",
                    "w.sockets.insert(99, #)",
                    "w.sockets[99] = #",
                    "w.sockets = [#, 1]",
                    "w.sockets.extend([#, 1])",
                ]);
                return self.forbidden(misuse.replace('#', &socket));
            }
            5 => {
                self.excuse(ErrorKind::Type);
                "w.pinned.pop()".into()
            }
            6 | 7 => format!("see(adopt({socket}, {digit}))"),
            8 => format!("w.sockets.push({moved})"),
            9 => format!("w.sockets = [{moved}]"),
            10 => format!("{element} = «stored({element}, »{socket}«, take_socket)»"),
            _ => format!("w.socket = «stored(w.socket, »{socket}«, take_option(take_socket))»"),
        };
        // The script may not own it.
        self.excuse(ErrorKind::Borrow);
        Some(text)
    }

    /// Stored callbacks, which mostly name their own button.
    fn buttons(&mut self) -> Option<String> {
        if self.depth > 0 {
            return None;
        }
        if self.buttons.is_empty() || self.one_in(6) {
            let (name, source) = (self.declare(), self.pick(&["button()", "button()", "w.button"]));
            self.buttons.push(name.clone());
            return Some(format!("{name} = {source}"));
        }
        let button = self.pick(&self.buttons.clone());
        let text = match self.random.u32(..9) {
            0 => format!("{button}.on_click = () => {{ {button}.clicks += 1 … }}"),
            1 => format!("{button}.handlers.push(() => {{ {button}.clicks += 10 … }})"),
            // `press` has borrowed the button, so its listener only refers to it.
            2 | 3 => format!("{button}.listen(() => {{ see({button} == null) … }})"),
            4 => return Some(format!("{button}.on_click()")),
            5 => return Some(format!("for handler in {button}.handlers {{ handler() }}")),
            6 | 7 => return Some(format!("{button}.press()")),
            _ => return Some(format!("see({button}.clicks)")),
        };
        self.body(None, true);
        Some(text)
    }

    fn events(&mut self) -> Option<String> {
        let event = self.place_of(Type::Event)?.text;
        Some(match self.random.u32(..5) {
            0 => format!("see([{event}.variant, {event}?.speed])"),
            1 => format!("{} = through_serde({event})", self.keep(Place::new(String::new(), Type::Event))),
            2 if self.one_in(4) => return self.forbidden("bind({ action: () => 1 })".into()),
            _ => {
                let host =
                    r#"match it { Event.Quit => 0, Event.Key("q") => 1, Event.Key => 2, Event.Move => 3 }"#;
                let twin =
                    r#"match it.variant { "Quit" => 0, "Key" => if it._0 == "q" { 1 } else { 2 }, _ => 3 }"#;
                format!("let it = {event}; see(‹{host}›«{twin}»)")
            }
        })
    }

    fn locks(&mut self) -> Option<String> {
        match self.random.u32(..4) {
            0 => Some("locked(w.team, () => see(‹w.is_team_locked()›«true»))".into()),
            1 => Some(
                self.pick(&["w.left.hit(w.right)", "w.left.give(w.right)", "w.team.lead.hit(w.left)"]).into(),
            ),
            _ => self.lock(),
        }
    }

    /// Places in private fields, iterators, bytes, and objects that stand for structs.
    fn pool(&mut self) -> Option<String> {
        if self.is_called_back {
            return None;
        }
        let (index, digit) = (self.index(), self.digit());
        Some(match self.random.u32(..11) {
            9 => format!("w.looked_up({index}).x += w.looked_up(0).x + w.pooled().len()"),
            10 => format!(
                "for it in [w.looked_up(0), w.looked_up(1)] {{ if can_pause() {{ pause() }}; it.x += {digit} }}"
            ),
            0 | 1 => format!("{} = w.keyed({index})", self.keep(Place::new(String::new(), Type::Pos))),
            2 => format!("locked(w, () => {{ let it = w.linked({index}); it.x += w.count + {digit} }})"),
            3 => "see(w.pooled())".into(),
            4 => {
                let uses = [
                    "it",
                    "it.map(x => x + 1)",
                    "[it.first(), it.take(2), it[1], it.len(), it]",
                    "it.sorted()",
                ];
                format!("let it = w.pooled_lazily(); see({})", self.pick(&uses))
            }
            5 => format!(r#"w.payload = w.payload[1..w.payload.len()] + b"\x0{digit}z""#),
            6 => "see(w.payload.to_list())".into(),
            7 => format!("w.paths[{index}].push(«take_pos(»{{ x: {digit}, y = x / 2.0 }}«)»)"),
            _ => return self.forbidden(format!("w.paths[{index}].push({{ x: {digit}, y: 0.5, z: 0 }})")),
        })
    }

    /// A map whose keys are host values. The twin's keys are their numbers as text.
    fn owners(&mut self) -> Option<String> {
        let (id, digit) = (self.index(), self.digit());
        Some(match self.random.u32(..4) {
            0 => format!("w.owners[id({id})] = {digit}"),
            1 => format!("see(w.owners.remove(id({id})))"),
            2 => "for k, n in w.owners { w.owners[k] = n + 1 }".into(),
            _ => "see([[k‹._0›«.parse_int()», n] for k, n in w.owners].sorted())".into(),
        })
    }
}
