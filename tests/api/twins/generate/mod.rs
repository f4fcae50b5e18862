//! Writes a program from a seed.

mod collections;
mod places;
mod scenes;
mod statements;
mod values;

use fastrand::Rng;
use phiscript::ErrorKind;

use super::program::{Program, Statement};
use super::schema::{Field, Type, WORLD};
use places::Place;

/// Writes one statement's text, or nothing if the program has no place that it could use.
type Writer = fn(&mut Generator) -> Option<String>;

struct Generator {
    random: Rng,
    /// The few fields of the world that this program mostly uses, so that its statements meet.
    focus: Vec<Field>,
    /// The kinds of statement that this program uses, with their weights.
    writers: Vec<(u32, Writer)>,
    has_enemy_natives: bool,
    variables: Vec<Place>,
    sockets: Vec<String>,
    buttons: Vec<String>,
    declared: usize,
    statements: usize,
    enemies: usize,
    depth: usize,
    /// Whether a native may be running the present block, so that it cannot pause.
    is_called_back: bool,
    draft: Draft,
}

/// What is known so far of the statement that is being written.
#[derive(Default)]
struct Draft {
    excuses: Vec<ErrorKind>,
    is_forbidden: bool,
    body: Vec<Statement>,
}

pub fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let mut focus: Vec<Field> = (0..random.usize(1..4)).map(|_| WORLD[random.usize(..WORLD.len())]).collect();
    let mut writers = statements::COMMON.to_vec();
    let scene = scenes::SCENES.get(random.usize(..3 * scenes::SCENES.len()));
    if let Some((field, scene)) = scene {
        focus.extend(WORLD.iter().filter(|known| known.0 == *field));
        writers.push((40, *scene));
    }
    let mut generator = Generator {
        has_enemy_natives: scene.is_some_and(|scene| scene.0 == "enemies"),
        random,
        focus,
        writers,
        variables: Vec::new(),
        sockets: Vec::new(),
        buttons: Vec::new(),
        declared: 0,
        statements: 0,
        enemies: 0,
        depth: 0,
        is_called_back: false,
        draft: Draft::default(),
    };
    let statements = generator.whole();
    Program { statements, variables: generator.declared }
}

impl Generator {
    fn whole(&mut self) -> Vec<Statement> {
        let mut block = Vec::new();
        // Few programs extend a type, since each that does needs engines of its own.
        if self.one_in(50) {
            block.extend(self.statement(Generator::extend_type));
            self.writers.push((30, Generator::use_extension));
        }
        for _ in 0..self.random.usize(1..4) {
            block.extend(self.statement(Generator::hold));
        }
        let length = self.random.usize(3..10);
        block.extend(self.block(length));
        for variable in self.variables.clone().iter().filter(|variable| variable.ty != Type::Request) {
            block.extend(self.statement(|this| Some(format!("see({})", this.used(variable.clone()).text))));
        }
        for socket in self.sockets.clone() {
            block.extend(self.statement(|_| Some(format!("see({socket})"))));
        }
        block
    }

    fn block(&mut self, length: usize) -> Vec<Statement> {
        let mut block = Vec::new();
        while block.len() < length {
            let mut ticket = self.random.u32(..self.writers.iter().map(|writer| writer.0).sum::<u32>());
            let chosen = self.writers.iter().find(|(weight, _)| {
                let is_chosen = ticket < *weight;
                ticket = ticket.saturating_sub(*weight);
                is_chosen
            });
            block.extend(self.statement(chosen.unwrap().1));
        }
        block
    }

    fn statement(&mut self, write: impl FnOnce(&mut Generator) -> Option<String>) -> Option<Statement> {
        let outer = std::mem::take(&mut self.draft);
        let text = write(self);
        let Draft { excuses, is_forbidden, body } = std::mem::replace(&mut self.draft, outer);
        self.statements += 1;
        Some(Statement { id: self.statements, text: text?, body, excuses, is_forbidden })
    }

    /// Writes the body of the present statement, in which `local` is a variable too.
    fn body(&mut self, local: Option<Place>, is_called_back: bool) {
        let was_called_back = self.is_called_back;
        self.is_called_back |= is_called_back;
        self.depth += 1;
        self.variables.extend(local.clone());
        let length = self.random.usize(1..4);
        self.draft.body = self.block(length);
        self.variables.retain(|variable| local.as_ref().is_none_or(|local| local.text != variable.text));
        self.depth -= 1;
        self.is_called_back = was_called_back;
    }

    /// A new variable's name. Only one statement assigns it, and it is `null` until then.
    fn declare(&mut self) -> String {
        self.declared += 1;
        format!("v{}", self.declared - 1)
    }

    fn excuse(&mut self, kind: ErrorKind) {
        if !self.draft.excuses.contains(&kind) {
            self.draft.excuses.push(kind);
        }
    }

    fn forbidden(&mut self, text: String) -> Option<String> {
        self.draft.is_forbidden = true;
        Some(text)
    }

    fn one_in(&mut self, n: u32) -> bool {
        self.random.u32(..n) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn digit(&mut self) -> u32 {
        self.random.u32(..10)
    }

    fn index(&mut self) -> usize {
        self.pick(&[0, 0, 0, 0, 1, 1, 1, 2])
    }

    fn key(&mut self) -> &'static str {
        self.pick(&[r#""a""#, r#""b""#, r#""b""#, r#""b""#, r#""c""#, r#""c""#, r#""c""#])
    }
}
