//! Random programs about objects.
//!
//! The generator keeps a rough idea of which attributes each expression has, and mostly reads those. The
//! idea is often wrong, so many of the programs meet a missing attribute when they run.

/// Attributes that hold numbers; then one that holds an object, a method that gives a number, and a
/// method that takes an object and gives one.
const NAMES: [&str; 6] = ["a", "b", "c", "p", "f", "g"];
const NUMBERS: Shape = 0b111;
const PART: usize = 3;
const METHOD: usize = 4;
const MAKER: usize = 5;
/// What is expected of a parameter or a part.
const PLAIN: Shape = 1;

/// A set of indexes into `NAMES`.
type Shape = u8;

/// A condition that the checker cannot work out.
const PRELUDE: &str = "var flips = 0\nfn flip() { flips += 1; flips * flips % 7 > 1 }\n";

#[derive(Clone)]
struct Known {
    text: String,
    shape: Shape,
}

#[derive(Clone, Default)]
struct Scope {
    objects: Vec<Known>,
    /// The `var`s, which formulas and lazy arguments must not name.
    vars: Vec<Known>,
    lists: Vec<Known>,
    /// The functions, each with the shape of its result.
    functions: Vec<Known>,
    templates: Vec<Known>,
    /// What `super` is thought to have.
    below: Shape,
}

pub struct Generator {
    random: fastrand::Rng,
    scope: Scope,
    names: usize,
}

fn known(text: String, shape: Shape) -> Known {
    Known { text, shape }
}

impl Generator {
    pub fn program(seed: u64) -> String {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), scope: Scope::default(), names: 0 };
        let statements: Vec<String> = (0..8).map(|_| generator.statement(2)).collect();
        format!("{PRELUDE}{}\nnull\n", statements.join("\n"))
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn pick(&mut self, from: fn(&Scope) -> &Vec<Known>) -> Option<Known> {
        self.random.choice(from(&self.scope)).cloned()
    }

    /// One of the `wanted` attributes, nearly always one that is in `shape`.
    fn attribute(&mut self, shape: Shape, wanted: Shape) -> Option<usize> {
        let offered = if self.one_in(40) { wanted } else { shape & wanted };
        self.random.choice((0..NAMES.len()).filter(|index| offered >> index & 1 == 1).collect::<Vec<_>>())
    }

    fn scoped<T>(&mut self, change: impl FnOnce(&mut Scope), make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        change(&mut self.scope);
        let made = make(self);
        self.scope = outer;
        made
    }

    /// Makes something in which a new name stands for an object.
    fn binding<T>(&mut self, shape: Shape, make: impl FnOnce(&mut Self) -> T) -> (String, T) {
        let name = self.fresh("x");
        let parameter = known(name.clone(), shape);
        (name, self.scoped(|scope| scope.objects.push(parameter), make))
    }

    fn block(&mut self, depth: u32) -> String {
        self.scoped(|_| {}, |it| format!("{{ {}; {} }}", it.statement(depth), it.statement(depth)))
    }

    fn statement(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let object = self.object(depth);
        let Known { text, shape } = &object;
        let declare = |it: &mut Self, prefix, among: fn(&mut Scope) -> &mut Vec<Known>, shape| {
            let name = it.fresh(prefix);
            among(&mut it.scope).push(known(name.clone(), shape));
            name
        };
        match (self.random.u32(..17), self.pick(|it| &it.vars), self.pick(|it| &it.lists)) {
            (0..=2, ..) => format!("let {} = {text}", declare(self, "o", |it| &mut it.objects, *shape)),
            (3, ..) => format!("var {} = {text}", declare(self, "v", |it| &mut it.vars, *shape & PLAIN)),
            (4, ..) => format!("let {} = [{text}]", declare(self, "l", |it| &mut it.lists, *shape & PLAIN)),
            (5, ..) => {
                let (parameter, body) = self.binding(PLAIN, |it| it.object(depth));
                format!(
                    "fn {}({parameter}) = {}",
                    declare(self, "h", |it| &mut it.functions, body.shape),
                    body.text
                )
            }
            (6, ..) => {
                let (members, shape) = self.members(inner, 0, PLAIN);
                format!(
                    "let {} = {{ a?, {members} }}",
                    declare(self, "T", |it| &mut it.templates, shape | PLAIN)
                )
            }
            (7, Some(var), _) => format!("{} = {text}", var.text),
            (8, _, Some(list)) => format!("{}.push({text})", list.text),
            (9, _, Some(list)) if depth > 0 => {
                let (name, body) = self.binding(list.shape, |it| it.block(inner));
                format!("for {name} in copy({}) {body}", list.text)
            }
            (10, ..) if depth > 0 => format!("if flip() {} else {}", self.block(inner), self.block(inner)),
            (11, ..) if depth > 0 => format!("for _ in 0..2 {}", self.block(inner)),
            (12, ..) if !self.scope.objects.is_empty() => {
                let index = self.random.usize(..self.scope.objects.len());
                let (members, added) = self.members(inner, self.scope.objects[index].shape, 0);
                self.scope.objects[index].shape |= added;
                format!("extend {} {{ {members} }}", self.scope.objects[index].text)
            }
            (13, ..) if shape >> PART & 1 == 1 => format!("({text}).p = {}", self.object(inner).text),
            (14, ..) if self.one_in(2) => format!("json.encode({text})"),
            _ => self.number(depth + 1),
        }
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.random.u32(..9).to_string();
        }
        let Known { text, shape } = self.object(depth - 1);
        let any = NAMES[self.random.usize(..3)];
        match (self.random.u32(..14), self.attribute(self.scope.below, NUMBERS | 1 << METHOD)) {
            (0, _) => format!("({} + {})", self.number(depth - 1), self.number(depth - 1)),
            (1, _) => format!("(({text})?.{any} ?? 0)"),
            (2, _) => {
                let name = self.fresh("x");
                format!(
                    "do {{ let {name} = {text}; if has({name}, \"{any}\") {{ {name}.{any} }} else {{ 0 }} }}"
                )
            }
            (3, _) if self.one_in(4) => format!("({text})[if flip() {{ \"a\" }} else {{ \"{any}\" }}]"),
            (7, _) if self.one_in(3) => {
                // The reflected method gives its left operand, whose attributes are then read from the product.
                let product = format!("(({text}) * {{ fn rmul(left) = left }})");
                self.attribute(shape, NUMBERS).map_or("1".to_owned(), |index| read(&product, index))
            }
            (8, _) if self.one_in(3) => {
                let bytes = format!("(b\"\\x01a\" + Bytes.from_int({}, 8, \"big\"))", self.number(depth - 1));
                let uses = ["[0]", "[0..2].len()", ".read_uint(0, 2, \"little\")", ".split(b\"a\")[0][0]"];
                bytes + uses[self.random.usize(..uses.len())]
            }
            (4..=6, Some(index)) if self.scope.below != 0 => read("super", index),
            _ => self
                .attribute(shape, NUMBERS | 1 << METHOD)
                .map_or("1".to_owned(), |index| read(&format!("({text})"), index)),
        }
    }

    fn object(&mut self, depth: u32) -> Known {
        if depth == 0 || self.one_in(4) {
            let named = if self.one_in(4) { self.pick(|it| &it.vars) } else { self.pick(|it| &it.objects) };
            return named.unwrap_or_else(|| self.literal(0, 0));
        }
        let inner = depth - 1;
        let Known { text, shape } = self.object(inner);
        let named = (self.pick(|it| &it.functions), self.pick(|it| &it.templates), self.pick(|it| &it.lists));
        match (self.random.u32(..18), named) {
            (0..=2, _) => {
                let layer = self.literal(inner, shape);
                known(format!("(({text}) with {})", layer.text), shape | layer.shape)
            }
            (3, _) => {
                let layer = self.object(inner);
                known(format!("(({text}) with ({}))", layer.text), shape | layer.shape)
            }
            (4 | 5, _) => {
                let (members, own) = self.members(inner, shape, 0);
                known(format!("{{ @: {text}, {members} }}"), shape | own)
            }
            (6, _) => {
                let other = self.object(inner);
                let shape = if self.one_in(4) { shape } else { shape & other.shape };
                known(format!("(if flip() {{ ({text}) }} else {{ ({}) }})", other.text), shape)
            }
            (7 | 8, (Some(function), ..)) => known(format!("{}({text})", function.text), function.shape),
            (9 | 10, (_, Some(template), _)) => {
                known(format!("{}({})", template.text, self.number(inner)), template.shape)
            }
            (11, (.., Some(list))) => {
                let (name, item) = self.binding(list.shape, |it| it.object(inner));
                known(format!("{}.map({name} => ({}))[0]", list.text, item.text), item.shape)
            }
            (12, _) if self.attribute(shape, 1 << PART).is_some() => known(format!("({text}).p"), PLAIN),
            (13, _) if self.attribute(shape, 1 << MAKER).is_some() => {
                known(format!("({text}).g({})", self.object(inner).text), PLAIN)
            }
            (14, _) => known(format!("{}({text})", if self.one_in(3) { "seal" } else { "copy" }), shape),
            (15, _) if self.one_in(2) => known(format!("without({text}, \"b\")"), shape & !2),
            _ => self.literal(inner, 0),
        }
    }

    fn literal(&mut self, depth: u32, below: Shape) -> Known {
        let (members, shape) = self.members(depth, below, 0);
        known(format!("{{ {members} }}"), shape)
    }

    /// Each member reads only those before it, and those of the layers below that come before it in `NAMES`,
    /// so that few programs end in a cycle.
    fn members(&mut self, depth: u32, below: Shape, taken: Shape) -> (String, Shape) {
        let (mut members, mut shape) = (Vec::new(), taken);
        for (index, name) in NAMES.into_iter().enumerate() {
            let wanted = if index == 0 && below == 0 { !self.one_in(30) } else { self.one_in(3) };
            if !wanted || taken >> index & 1 == 1 || index == PART && depth == 0 {
                continue;
            }
            let holder = known("self".to_owned(), (shape | below) & ((1 << index) - 1));
            let inside = |scope: &mut Scope| {
                scope.objects.retain(|it| it.text != "self");
                scope.objects.extend([holder.clone(), holder]);
                scope.vars.clear();
                scope.below = below;
            };
            let depth = depth.max(u32::from(index > 0));
            members.push(match (index, self.random.u32(..4)) {
                (PART, 0 | 1) => format!("var p: {}", self.object(depth - 1).text),
                (PART, _) => format!("var p = {}", self.scoped(inside, |it| it.object(depth - 1).text)),
                (METHOD, _) => format!("fn f() = {}", self.scoped(inside, |it| it.number(depth))),
                (MAKER, _) => {
                    let (parameter, body) =
                        self.scoped(inside, |it| it.binding(PLAIN, |it| it.object(depth - 1)));
                    format!("fn g({parameter}) = {}", body.text)
                }
                _ if depth == 0 || self.scope.objects.is_empty() && self.one_in(2) => {
                    format!("{name}: {}", self.number(0))
                }
                (_, 0) => format!("get {name} = {}", self.scoped(inside, |it| it.number(depth))),
                (_, 1) if below >> index & 1 == 1 => format!("{name} += 1"),
                (_, 1) => format!("{name}? = {}", self.scoped(inside, |it| it.number(depth))),
                _ => format!("{name} = {}", self.scoped(inside, |it| it.number(depth))),
            });
            shape |= 1 << index;
        }
        (members.join(", "), shape)
    }
}

fn read(on: &str, index: usize) -> String {
    format!("{on}.{}{}", NAMES[index], if index == METHOD { "()" } else { "" })
}
