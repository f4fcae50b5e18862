//! Seeded random programs of Phi's kernel, which favour the interactions that are hard to compile:
//! layers, `super`, decorators, one call site meeting many shapes, `extend` after a cached read, and
//! copies of `var`s.
//!
//! Two conventions keep most programs running to their end. Every object of a program answers to
//! the same attributes, in its own layers or through a decoratee, so any object fits any place. And
//! the attributes are ranked: a definition reads only lower ones, or its own through `super`.

mod expressions;
mod objects;
mod statements;

use fastrand::Rng;

use objects::Shape;

/// A program that passes the checks made before a run, and whose last expression is an integer.
/// Some hold deliberate slips, which fail at run time. The same seed gives the same program.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let slips = [0, 0, 3, 15][random.usize(..4)];
    Generator::new(random, slips).program()
}

/// Like [`program`], without deliberate slips. A few still fail, mostly on a void.
pub fn careful_program(seed: u64) -> String {
    Generator::new(Rng::with_seed(seed), 0).program()
}

/// What an attribute is used as. Each gives an integer in the end.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    Var,
    /// With this many parameters.
    Method(usize),
    /// An object with the attributes `j` and `k`.
    Part,
}

#[derive(Clone, Copy, PartialEq)]
struct Name {
    text: &'static str,
    role: Role,
    rank: usize,
}

/// By rank.
const NAMES: [(&str, Role); 8] = [
    ("a", Role::Plain),
    ("v", Role::Var),
    ("b", Role::Plain),
    ("m", Role::Method(1)),
    ("p", Role::Part),
    ("w", Role::Var),
    ("c", Role::Plain),
    ("n", Role::Method(0)),
];

/// The one attribute that only some objects have.
const OPTIONAL: Name = Name { text: "e", role: Role::Plain, rank: 0 };

#[derive(Clone)]
enum Sort {
    Int,
    /// An integer that only its loop assigns.
    Counter,
    Object(Shape),
    /// A literal that needs something under it.
    Mixin(Shape),
    /// A literal with a void `@`.
    Wrapper(Shape),
    /// A function of an object.
    Probe,
    /// A function of `x` and an optional `y`.
    Function,
    /// A function of `x`.
    Bound,
}

#[derive(Clone)]
struct Local {
    name: String,
    sort: Sort,
    var: bool,
    /// Code of a lower rank may not use it.
    rank: usize,
}

/// An enclosing literal.
struct Holder {
    /// Each with whether it is declared `var`.
    written: Vec<(Name, bool)>,
    has_base: bool,
}

/// What the code being written may do.
#[derive(Clone, Copy)]
struct Context {
    /// It reads only attributes of a lower rank.
    rank: usize,
    /// The attribute being defined, which it may read through `super`.
    own: Option<Name>,
    /// It runs once, so it may not name a `var` attribute, or a `var` among this many locals.
    frozen: Option<usize>,
    in_loop: bool,
    in_function: bool,
    /// How much more may be nested.
    room: usize,
}

struct Generator {
    random: Rng,
    /// How many in a thousand choices are wrong on purpose.
    slips: u32,
    /// The attributes that every object has.
    names: Vec<Name>,
    locals: Vec<Local>,
    holders: Vec<Holder>,
    context: Context,
    serial: usize,
}

impl Generator {
    fn new(mut random: Rng, slips: u32) -> Generator {
        let all = NAMES.iter().zip(1..).map(|(&(text, role), rank)| Name { text, role, rank });
        let names = all.filter(|name| name.text == "a" || random.u8(..5) < 3).collect();
        let context = Context {
            rank: usize::MAX,
            own: None,
            frozen: None,
            in_loop: false,
            in_function: false,
            room: 5,
        };
        Generator { random, slips, names, locals: Vec::new(), holders: Vec::new(), context, serial: 0 }
    }

    fn program(&mut self) -> String {
        let mut lines = vec!["fn say(tag, x) { print(tag); x }".to_string(), self.declare_object()];
        lines.push(self.declare_probe());
        for _ in 0..self.random.usize(4..16) {
            lines.push(self.statement());
        }
        lines.extend([self.sweep(), format!("0 + {}", self.int())]);
        lines.join("\n") + "\n"
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn slip(&mut self) -> bool {
        self.random.u32(..1000) < self.slips
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{}", self.serial)
    }

    /// Writes something one level further in, in a changed context. Its locals end with it.
    fn nested<T>(&mut self, change: impl FnOnce(&mut Context), write: impl FnOnce(&mut Self) -> T) -> T {
        let (context, locals) = (self.context, self.locals.len());
        self.context.room = context.room.saturating_sub(1);
        change(&mut self.context);
        let written = write(self);
        self.context = context;
        self.locals.truncate(locals);
        written
    }

    /// Writes a formula or lazy argument.
    fn lazily<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let frozen = Some(self.locals.len());
        self.nested(
            |context| *context = Context { frozen, in_loop: false, in_function: false, ..*context },
            write,
        )
    }

    /// Writes the body of a function, method or getter.
    fn callable<T>(&mut self, parameters: &[(&str, Sort)], write: impl FnOnce(&mut Self) -> T) -> T {
        let change = |context: &mut Context| {
            *context = Context { frozen: None, in_loop: false, in_function: true, ..*context };
        };
        self.nested(change, |generator| {
            parameters.iter().for_each(|(name, sort)| generator.declare(name, sort.clone(), false));
            write(generator)
        })
    }

    fn declare(&mut self, name: &str, sort: Sort, var: bool) {
        let calls = matches!(sort, Sort::Probe | Sort::Function | Sort::Bound);
        let rank = if calls { self.context.rank } else { 0 };
        self.locals.push(Local { name: name.into(), sort, var, rank });
    }

    /// The locals that may be named here.
    fn usable(&self, wanted: impl Fn(&Local) -> bool) -> Vec<Local> {
        let frozen = self.context.frozen.unwrap_or(0);
        let usable = |&(index, local): &(usize, &Local)| {
            local.rank <= self.context.rank && !(local.var && index < frozen) && wanted(local)
        };
        self.locals.iter().enumerate().filter(usable).map(|(_, local)| local.clone()).collect()
    }

    fn local(&mut self, wanted: impl Fn(&Local) -> bool) -> Option<Local> {
        let usable = self.usable(wanted);
        self.random.choice(usable)
    }

    /// An attribute that may be read here.
    fn name(&mut self, wanted: impl Fn(Role) -> bool) -> Option<Name> {
        let rank = if self.slip() { usize::MAX } else { self.context.rank };
        let names: Vec<_> = self.names.iter().filter(|name| name.rank < rank && wanted(name.role)).collect();
        self.random.choice(names).copied()
    }
}
