//! Expressions that give objects.

use super::{Generator, Holder, Local, Name, OPTIONAL, Role, Sort};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Void,
    Default,
    Attached,
}

/// An object's own attributes, in order, which an application must know. `None` if they are unknown.
#[derive(Clone, Default)]
pub(super) struct Shape(Option<Vec<(Name, State)>>);

impl Shape {
    fn state(&self, name: Name) -> Option<State> {
        self.0.iter().flatten().find(|(own, _)| *own == name).map(|&(_, state)| state)
    }

    pub fn with(&self, layer: &Shape) -> Shape {
        let (Some(mut own), Some(layer)) = (self.0.clone(), &layer.0) else { return Shape(None) };
        for &(name, state) in layer {
            match own.iter_mut().find(|(own, _)| *own == name) {
                Some((_, State::Attached)) => {}
                Some((_, lower)) => *lower = if state == State::Void { *lower } else { state },
                None => own.push((name, state)),
            }
        }
        Shape(Some(own))
    }

    fn has_void(&self) -> bool {
        self.0.iter().flatten().any(|&(_, state)| state == State::Void)
    }
}

/// What lies under a literal.
#[derive(Clone, Copy)]
pub(super) enum Base<'a> {
    Nothing,
    /// A decoratee.
    Decoratee,
    /// Lower layers.
    Layers(&'a Shape),
}

impl Generator {
    /// An object with no void left to fill, in a form that can stand before a dot.
    pub(super) fn object(&mut self) -> (String, Shape) {
        let (text, shape) = self.template();
        self.completed(text, shape)
    }

    pub(super) fn completed(&mut self, text: String, shape: Shape) -> (String, Shape) {
        if shape.has_void() && !self.slip() { self.apply(&text, shape) } else { (text, shape) }
    }

    /// An object that is most often an existing one.
    pub(super) fn subject(&mut self) -> String {
        let room = if self.chance(85) { 0 } else { self.context.room };
        self.nested(|context| context.room = room, |generator| generator.object().0)
    }

    pub(super) fn template(&mut self) -> (String, Shape) {
        if self.context.room == 0 {
            return self.existing();
        }
        self.nested(
            |_| (),
            |generator| match generator.random.u8(..20) {
                0..3 => generator.existing(),
                3..5 => generator.parenthesized(Base::Nothing, None),
                5..11 => generator.concatenation(),
                11..16 => generator.decorator(),
                16..18 => {
                    let (text, shape) = generator.template();
                    generator.apply(&text, shape)
                }
                _ => {
                    let (text, shape) = generator.template();
                    (format!("copy({text})"), shape)
                }
            },
        )
    }

    fn existing(&mut self) -> (String, Shape) {
        if !self.holders.is_empty() && self.context.rank > 0 && self.chance(30) {
            return ("self".into(), Shape::default());
        }
        match self.local(|local| matches!(local.sort, Sort::Object(_))) {
            Some(Local { name, sort: Sort::Object(shape), .. }) => (name, shape),
            _ => self.constants(),
        }
    }

    /// An object whose text holds no other expression, for where nothing more may be nested.
    fn constants(&mut self) -> (String, Shape) {
        let member = |&Name { text, role, rank }: &Name| match role {
            Role::Plain => format!("{text} = {rank}"),
            Role::Var => format!("var {text} = {rank}"),
            Role::Method(count) => format!("fn {text}({}) = self.a", ["", "x"][count]),
            Role::Part => format!("{text} = {{ k: {rank}, j = k }}"),
        };
        let members: Vec<_> = self.names.iter().map(member).collect();
        let shape = self.names.iter().map(|&name| (name, State::Attached)).collect();
        (format!("({{ {} }})", members.join(", ")), Shape(Some(shape)))
    }

    fn concatenation(&mut self) -> (String, Shape) {
        let (mut text, mut shape) = self.template();
        for _ in 0..self.pick(&[1, 1, 1, 2, 3]) {
            let mixin = self.local(|local| matches!(local.sort, Sort::Mixin(_)));
            let (layer, upper) = match (self.random.u8(..10), mixin) {
                (0, _) => self.object(),
                (1, Some(Local { name, sort: Sort::Mixin(upper), .. })) => {
                    let (top, top_shape) = self.literal(Base::Layers(&Shape::default()), None);
                    (format!("({name} with {top})"), upper.with(&top_shape))
                }
                (2..6, Some(Local { name, sort: Sort::Mixin(upper), .. })) => (name, upper),
                _ => self.literal(Base::Layers(&shape), None),
            };
            if upper.0.is_none() && shape.has_void() {
                (text, shape) = self.apply(&format!("({text})"), shape);
            }
            (text, shape) = (format!("{text} with {layer}"), shape.with(&upper));
        }
        (format!("({text})"), shape)
    }

    fn decorator(&mut self) -> (String, Shape) {
        let wrapper = self.local(|local| matches!(local.sort, Sort::Wrapper(_)));
        match (self.random.u8(..10), wrapper) {
            (0..3, Some(Local { name, sort: Sort::Wrapper(shape), .. })) => {
                (format!("{name}({}{})", self.pick(&["", "@: "]), self.object().0), shape)
            }
            (3, Some(Local { name, sort: Sort::Wrapper(shape), .. })) => {
                (format!("{name}(@ = {})", self.late_decoratee()), shape)
            }
            (4..6, _) => {
                let decoratee = format!("@ = {}", self.late_decoratee());
                self.parenthesized(Base::Decoratee, Some(decoratee))
            }
            _ => {
                let decoratee = format!("@: {}", self.object().0);
                self.parenthesized(Base::Decoratee, Some(decoratee))
            }
        }
    }

    /// A read of any rank may run it, so it reads nothing and names no holder.
    fn late_decoratee(&mut self) -> String {
        let holders = std::mem::take(&mut self.holders);
        let text = self.nested(
            |context| (context.rank, context.own) = (0, None),
            |generator| generator.lazily(|generator| generator.object().0),
        );
        self.holders = holders;
        format!("say({}, {text})", self.tag())
    }

    /// Fills every void, and some of those that have a default.
    fn apply(&mut self, text: &str, mut shape: Shape) -> (String, Shape) {
        let mut arguments = Vec::new();
        let mut positional = true;
        for (name, state) in shape.0.iter_mut().flatten().filter(|(_, state)| *state != State::Attached) {
            positional &= self.chance(60);
            if *state == State::Default && self.chance(40) {
                positional = false;
                continue;
            }
            *state = State::Attached;
            arguments.push(match (positional, self.chance(50)) {
                (true, _) => self.argument(),
                (false, eager) if eager || self.context.room == 0 => {
                    format!("{}: {}", name.text, self.argument())
                }
                (false, _) => {
                    let rank = name.rank.min(self.context.rank);
                    let argument = self.nested(
                        |context| (context.rank, context.own) = (rank, None),
                        |generator| generator.lazily(Self::traced_int),
                    );
                    format!("{} = {argument}", name.text)
                }
            });
        }
        if arguments.is_empty() && self.slip() {
            arguments.push(self.pick(&["1, 2, 3, 4", "a: 1", "z: 1"]).into());
        }
        (format!("{text}({})", arguments.join(", ")), shape)
    }

    fn parenthesized(&mut self, base: Base, decoratee: Option<String>) -> (String, Shape) {
        let (text, shape) = self.literal(base, decoratee);
        (format!("({text})"), shape)
    }

    pub(super) fn literal(&mut self, base: Base, decoratee: Option<String>) -> (String, Shape) {
        let has_base = !matches!(base, Base::Nothing);
        let mut written = Vec::new();
        for name in self.names.clone().into_iter().chain([OPTIONAL]) {
            let wanted = if name == OPTIONAL { self.chance(15) } else { !has_base || self.chance(35) };
            let var_below = matches!(base, Base::Layers(shape) if shape.state(name).is_some());
            if wanted && !self.slip() {
                written.push((name, name.role == Role::Var && (!var_below || self.chance(50))));
            }
        }
        self.random.shuffle(&mut written);
        let mut members: Vec<_> = decoratee.into_iter().collect();
        let mut shape = Vec::new();
        for &(name, var) in &written {
            let (member, state) = self.member(name, base, Holder { written: written.clone(), has_base });
            members.push(format!("{}{member}", if var { "var " } else { "" }));
            shape.push((name, state));
        }
        (format!("{{ {} }}", members.join(", ")), Shape(Some(shape)))
    }

    fn member(&mut self, name: Name, base: Base, holder: Holder) -> (String, State) {
        let (text, choice) = (name.text, self.random.u8(..20));
        let is_data = matches!(name.role, Role::Plain | Role::Var);
        if is_data && choice < 5 {
            return (format!("{text}: {}", self.nested(|_| (), Self::int)), State::Attached);
        }
        let may_be_void = name != OPTIONAL && !matches!(base, Base::Layers(Shape(None)));
        if is_data && choice < 7 && may_be_void && self.context.room > 0 {
            return (format!("{text}?"), State::Void);
        }
        let inherits = holder.has_base && name != OPTIONAL;
        self.holders.push(holder);
        let room = self.context.room.min(3);
        let member = self.nested(
            |context| (context.rank, context.own, context.room) = (name.rank, inherits.then_some(name), room),
            |generator| generator.definition(name, choice, inherits),
        );
        self.holders.pop();
        member
    }

    fn definition(&mut self, Name { text, role, .. }: Name, choice: u8, inherits: bool) -> (String, State) {
        let member = match (role, choice) {
            (Role::Method(count), _) => {
                let parameters = &[("x", Sort::Int)][..count];
                format!("fn {text}({}) {}", ["", "x"][count], self.callable(parameters, Self::body))
            }
            (Role::Part, 0..14) if inherits => format!("{text} with {{ k: {} }}", self.lazily(Self::int)),
            (Role::Part, _) => {
                format!("{text} = {{ k: {}, j = say({}, k + outer.a) }}", self.lazily(Self::int), self.tag())
            }
            (_, ..10) => return (format!("{text}? = {}", self.lazily(Self::traced_int)), State::Default),
            (Role::Plain, 10..13) => format!("get {text} {}", self.callable(&[], Self::body)),
            (Role::Plain, 13) if inherits => format!("{text} += {}", self.lazily(Self::traced_int)),
            _ => format!("{text} = {}", self.lazily(Self::traced_int)),
        };
        (member, State::Attached)
    }
}
