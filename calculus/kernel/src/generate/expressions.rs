//! Expressions that give integers, booleans and strings.

use super::{Generator, Local, Name, Role, Sort};

impl Generator {
    /// A string that is unlike any other in the program.
    pub(super) fn tag(&mut self) -> String {
        format!("\"{}\"", self.fresh("t"))
    }

    /// An integer that often shows when it runs, and builds on the definition that it overrides.
    pub(super) fn traced_int(&mut self) -> String {
        let mut text = self.int();
        if let Some(own) = self.context.own.filter(|_| self.chance(55)) {
            text = format!("({} + {text})", self.use_of("super.", own));
        }
        if self.chance(45) { format!("say({}, {text})", self.tag()) } else { text }
    }

    /// An integer, in a form that can stand beside any operator.
    pub(super) fn int(&mut self) -> String {
        if self.slip() {
            let slips =
                ["null", "true", "\"s\"", "(1 / 0)", "9223372036854775807", "(throw 1)", "say(1)", "(1)(2)"];
            return self.pick(&slips).into();
        }
        let choice = self.random.u8(..if self.context.room == 0 { 14 } else { 30 });
        let text = self.nested(
            |_| (),
            |generator| match choice {
                0..2 => None,
                2..5 => {
                    generator.local(|local| matches!(local.sort, Sort::Int | Sort::Counter)).map(|x| x.name)
                }
                5..14 => generator.read(),
                14..19 => Some(generator.arithmetic()),
                19..23 => generator.call(),
                _ => Some(generator.compound(choice)),
            },
        );
        text.unwrap_or_else(|| self.random.u8(..10).to_string())
    }

    /// Where nothing more may be nested it is a number, which ends the recursion.
    pub(super) fn argument(&mut self) -> String {
        if self.context.room == 0 { self.random.u8(..10).to_string() } else { self.nested(|_| (), Self::int) }
    }

    fn arithmetic(&mut self) -> String {
        let left = self.int();
        match self.random.u8(..18) {
            0 => format!("(-({left}))"),
            1 => format!("({left} {} {})", self.pick(&["/", "%"]), self.pick(&[2, 7, -3])),
            2..4 => format!("({left} * {} % 1009)", self.int()),
            4 => format!("({left}).{}({})", self.pick(&["add", "sub"]), self.int()),
            5 => format!("({{ @: {left} }} + {})", self.int()),
            6 => format!("({left} - {{ @: {{ @: {} }} }})", self.int()),
            7 => format!("({{ @: {left}, fn add(x) = super.add(x) * 2 }} + {})", self.int()),
            8..10 => self.reflected(&left),
            _ => format!("({left} {} {})", self.pick(&["+", "-"]), self.int()),
        }
    }

    /// An operator whose right operand has a method for it, which the left operand or a decoratee may overrule.
    fn reflected(&mut self, left: &str) -> String {
        let (symbol, name) =
            self.pick(&[("+", "add"), ("-", "sub"), ("*", "mul"), ("/", "div"), ("%", "rem")]);
        let method = format!("fn r{name}(x) = say({}, x - self.n)", self.tag());
        let right = format!("{{ n: {}, {method} }}", self.int());
        match self.random.u8(..6) {
            0 => format!("({left} {symbol} {{ @: {right}, n: 1 }})"),
            1 => format!("({left} {symbol} {{ @: 3, n: 1, {method} }})"),
            2 => format!("({{ @: {left} }} {symbol} {right})"),
            3 => format!("({{ @: {left}, fn {name}(x) = x.n }} {symbol} {right})"),
            _ => format!("({left} {symbol} {right})"),
        }
    }

    fn compound(&mut self, choice: u8) -> String {
        match choice {
            23..25 => format!("(if {} {{ {} }} else {{ {} }})", self.bool(), self.int(), self.int()),
            25..27 => format!("(do {})", self.body()),
            27 if self.context.rank > 0 => {
                let (object, name) = (self.subject(), self.fresh("o"));
                format!(
                    "(do {{ let {name} = {object}; if has({name}, \"e\") {{ {name}.e }} else {{ -1 }} }})"
                )
            }
            28 if self.context.rank > 0 && self.slips > 0 => {
                format!("(try {{ {}.e + {} }} catch {{ -1 }})", self.subject(), self.int())
            }
            _ => format!("({} ?? {})", self.pick(&["null", "null", "3"]), self.int()),
        }
    }

    /// A use of an attribute.
    pub(super) fn read(&mut self) -> Option<String> {
        let name = self.name(|_| true)?;
        let owner = self.owner(name, true);
        Some(self.use_of(&owner, name))
    }

    /// What stands before the name of an attribute: nothing, `self.`, `o1.` and so on.
    pub(super) fn owner(&mut self, name: Name, reading: bool) -> String {
        let mut written = self.holders.iter().rev().flat_map(|holder| &holder.written);
        let bare = written
            .find(|(own, _)| *own == name)
            .is_some_and(|&(_, var)| !var || self.context.frozen.is_none());
        let has_base = self.holders.last().is_some_and(|holder| holder.has_base);
        match self.random.u8(..12) {
            0..4 if bare => String::new(),
            4..6 if has_base && reading => "super.".into(),
            6 if self.holders.len() > 1 => "outer.".into(),
            ..10 if !self.holders.is_empty() => "self.".into(),
            _ => self.subject() + ".",
        }
    }

    pub(super) fn use_of(&mut self, owner: &str, name: Name) -> String {
        let rest = match name.role {
            Role::Plain | Role::Var => String::new(),
            Role::Method(0) => "()".into(),
            Role::Method(_) => {
                let label = self.pick(&["", "", "", "x: "]);
                format!("({label}{})", self.argument())
            }
            Role::Part => self.pick(&[".j", ".k"]).into(),
        };
        format!("{owner}{}{rest}", name.text)
    }

    fn call(&mut self) -> Option<String> {
        let Local { name, sort, .. } =
            self.local(|local| matches!(local.sort, Sort::Probe | Sort::Function | Sort::Bound))?;
        let arguments = match (sort, self.random.u8(..5)) {
            (Sort::Probe, _) => self.subject(),
            (Sort::Function, 0) => format!("{}, {}", self.int(), self.int()),
            (Sort::Function, 1) => format!("y: {}, x: {}", self.int(), self.int()),
            _ => self.int(),
        };
        Some(format!("{name}({arguments})"))
    }

    pub(super) fn bool(&mut self) -> String {
        if self.slip() {
            return "0".into();
        }
        let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let choice = if self.context.room == 0 { 0 } else { self.random.u8(..14) };
        self.nested(
            |_| (),
            |generator| match choice {
                ..8 => format!("({} {comparison} {})", generator.int(), generator.int()),
                8 => format!("({} {comparison} {})", generator.string(), generator.string()),
                9..11 => {
                    format!("({} {} {})", generator.bool(), generator.pick(&["&&", "||"]), generator.bool())
                }
                11 => format!("!{}", generator.bool()),
                12 => format!("same({}, {})", generator.subject(), generator.subject()),
                _ => format!("has({}, \"e\")", generator.subject()),
            },
        )
    }

    pub(super) fn string(&mut self) -> String {
        match self.random.u8(..3) {
            0 => format!("\"<\\({})>\"", self.int()),
            1 => format!("(\"<\" + str({}))", self.int()),
            _ => self.pick(&["\"\"", "\"<3>\"", "\"é\""]).into(),
        }
    }
}
