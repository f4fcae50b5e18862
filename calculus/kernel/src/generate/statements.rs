//! Statements and blocks.

use super::objects::{Base, Shape};
use super::{Generator, Local, Role, Sort};

impl Generator {
    /// A block that gives an integer.
    pub(super) fn body(&mut self) -> String {
        let count = if self.context.room == 0 { 0 } else { self.pick(&[0, 0, 1, 1, 2]) };
        let mut parts: Vec<_> = (0..count).map(|_| self.statement()).collect();
        parts.push(self.traced_int());
        format!("{{ {} }}", parts.join("; "))
    }

    fn statements(&mut self) -> String {
        self.nested(
            |_| (),
            |generator| {
                let count = generator.random.usize(1..4);
                (0..count).map(|_| generator.statement()).collect::<Vec<_>>().join("; ")
            },
        )
    }

    pub(super) fn statement(&mut self) -> String {
        let choices = match self.context.room {
            0 => 10,
            _ if self.holders.is_empty() && !self.context.in_function => 44,
            _ => 22,
        };
        let statement = match self.random.u8(..choices) {
            0..5 => self.assignment(),
            5..7 => self.exit(),
            7..10 => None,
            10..13 => Some(self.declare_int()),
            13..15 => Some(self.declare_function()),
            15 => Some(format!("if {} {{ {} }}", self.bool(), self.statements())),
            16 => Some(format!(
                "if {} {{ {} }} else {{ {} }}",
                self.bool(),
                self.statements(),
                self.statements()
            )),
            17 => Some(self.repeat()),
            18 => Some(format!("try {{ {} }} catch {{ print(\"caught\") }}", self.statements())),
            19 | 22..25 => Some(self.extension()),
            20..22 | 25..32 => Some(self.declare_object()),
            32..35 => Some(self.declare_layer()),
            35..37 => Some(self.declare_probe()),
            37..40 => Some(self.sweep()),
            40 => Some(self.repeat()),
            _ => {
                let sweep = self.sweep();
                Some(format!("{sweep}; {}; {sweep}", self.extension()))
            }
        };
        statement.unwrap_or_else(|| match self.random.u8(..6) {
            0 => format!("print({}, {})", self.string(), self.bool()),
            _ => format!("print({})", self.int()),
        })
    }

    fn assignment(&mut self) -> Option<String> {
        let operator = self.pick(&["=", "+=", "-="]);
        if self.chance(35) {
            let local = self.local(|local| local.var && !matches!(local.sort, Sort::Counter))?;
            return Some(match local.sort {
                Sort::Int => format!("{} {operator} {}", local.name, self.int()),
                _ => format!("{} = {}", local.name, self.object().0),
            });
        }
        let role = if self.slip() { Role::Plain } else { Role::Var };
        let name = self.name(|found| found == role)?;
        Some(format!("{}{} {operator} {}", self.owner(name, false), name.text, self.int()))
    }

    fn exit(&mut self) -> Option<String> {
        let exit = match self.random.u8(..3) {
            0 if self.context.in_loop => "break".into(),
            1 if self.context.in_loop => "continue".into(),
            _ if self.context.in_function => format!("return {}", self.int()),
            _ => return None,
        };
        Some(format!("if {} {{ {exit} }}", self.bool()))
    }

    fn repeat(&mut self) -> String {
        let (counter, rounds) = (self.fresh("i"), self.random.u8(2..5));
        self.declare(&counter, Sort::Counter, true);
        let body = self.nested(|context| context.in_loop = true, Self::statements);
        format!("var {counter} = 0; while {counter} < {rounds} {{ {counter} += 1; {body} }}")
    }

    fn extension(&mut self) -> String {
        let local = self.local(|local| matches!(local.sort, Sort::Object(_)));
        let target = match local {
            _ if !self.holders.is_empty() && self.chance(60) => "self".into(),
            Some(local) => local.name,
            None => self.subject(),
        };
        // A new decoratee is a fresh object, since an old one might decorate the target.
        let decoratee = self.chance(10).then(|| {
            let literal =
                self.nested(|context| context.room = 0, |generator| generator.literal(Base::Nothing, None));
            format!("@: {}", literal.0)
        });
        let (layer, shape) =
            self.nested(|_| (), |generator| generator.literal(Base::Layers(&Shape::default()), decoratee));
        if let Some(Local { sort: Sort::Object(old), .. }) =
            self.locals.iter_mut().find(|local| local.name == target)
        {
            *old = old.with(&shape);
        }
        format!("extend {target} {layer}")
    }

    /// One call site meets every object in scope.
    pub(super) fn sweep(&mut self) -> String {
        let Some(probe) = self.local(|local| matches!(local.sort, Sort::Probe)) else {
            return "print()".into();
        };
        let mut calls = Vec::new();
        for Local { name, sort, .. } in self.usable(|_| true) {
            if let Sort::Object(shape) = sort {
                calls.push(format!("{}({})", probe.name, self.completed(name, shape).0));
            }
        }
        self.random.shuffle(&mut calls);
        format!("print({})", calls.join(", "))
    }

    fn declare_int(&mut self) -> String {
        let (name, var, value) = (self.fresh("k"), self.chance(60), self.int());
        self.declare(&name, Sort::Int, var);
        format!("{} {name} = {value}", if var { "var" } else { "let" })
    }

    pub(super) fn declare_object(&mut self) -> String {
        let (name, var) = (self.fresh("o"), self.chance(15));
        let (value, shape) = if var || self.chance(75) { self.object() } else { self.template() };
        self.declare(&name, Sort::Object(if var { Shape::default() } else { shape }), var);
        format!("{} {name} = {value}", if var { "var" } else { "let" })
    }

    fn declare_layer(&mut self) -> String {
        let (name, wraps) = (self.fresh("L"), self.chance(40));
        let unknown = Shape::default();
        let (text, shape) = self.literal(Base::Layers(&unknown), wraps.then(|| "@?".into()));
        self.declare(&name, if wraps { Sort::Wrapper(shape) } else { Sort::Mixin(shape) }, false);
        format!("let {name} = {text}")
    }

    pub(super) fn declare_probe(&mut self) -> String {
        let name = self.fresh("probe");
        let body = self.callable(&[("o", Sort::Object(Shape::default()))], |generator| {
            let mut body = String::new();
            if let Some(var) = generator.name(|role| role == Role::Var).filter(|_| generator.chance(40)) {
                body = format!("o.{} {} 1; ", var.text, generator.pick(&["+=", "+=", "="]));
            }
            if generator.context.rank > 0 && generator.chance(25) {
                body += "if has(o, \"e\") { print(o.e) }; ";
            }
            for _ in 0..generator.random.usize(1..4) {
                if let Some(name) = generator.name(|_| true) {
                    body += &format!(
                        "{} + ",
                        generator.nested(|context| context.room = 0, |it| it.use_of("o.", name))
                    );
                }
            }
            body + "0"
        });
        self.declare(&name, Sort::Probe, false);
        format!("fn {name}(o) {{ {body} }}")
    }

    fn declare_function(&mut self) -> String {
        let name = self.fresh("f");
        if let Some(method) = self.name(|role| role == Role::Method(1)).filter(|_| self.chance(30)) {
            let owner = self.owner(method, true);
            self.declare(&name, Sort::Bound, false);
            return format!("let {name} = {owner}{}", method.text);
        }
        let body = self.callable(&[("x", Sort::Int), ("y", Sort::Int)], Self::body);
        self.declare(&name, Sort::Function, false);
        match self.chance(50) {
            true => format!("fn {name}(x, y = x + 1) {body}"),
            false => format!("let {name} = fn(x, y = 2) {body}"),
        }
    }
}
