//! A generated program, and its two texts.
//!
//! The host and the twin run the same statements. Where one of the law's exceptions applies, what stands between
//! `«` and `»` is for the twin alone, and what stands between `‹` and `›` for the host.

use std::fmt::Write;

use phiscript::ErrorKind;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Host,
    Twin,
}

/// It has at most one effect, and has it last, so that the twin can leave it out where the host refuses it.
#[derive(Clone)]
pub struct Statement {
    pub id: usize,
    /// `…` in it stands for the body.
    pub text: String,
    pub body: Vec<Statement>,
    /// The kinds of error with which the host may refuse it although the twin does not.
    pub excuses: Vec<ErrorKind>,
    /// It breaks a rule of the host's types on purpose, so the host must refuse it.
    pub is_forbidden: bool,
}

#[derive(Clone)]
pub struct Program {
    pub statements: Vec<Statement>,
    pub variables: usize,
}

impl Program {
    /// A function of the world, in which each statement reports its start and its error.
    pub fn source(&self, side: Side) -> String {
        let mut text = String::from("w => {\n");
        (0..self.variables).for_each(|index| writeln!(text, "var v{index} = null").unwrap());
        write_block(&mut text, &self.statements, side, true);
        text + "null }"
    }

    /// The statements alone, numbered, for a person.
    pub fn listing(&self, side: Side) -> String {
        let mut text = String::new();
        write_block(&mut text, &self.statements, side, false);
        text
    }

    pub fn statement(&self, id: usize) -> &Statement {
        find(&self.statements, &|statement| statement.id == id)
            .expect("the program reports its own statements")
    }

    pub fn mentions(&self, words: &str) -> bool {
        find(&self.statements, &|statement| statement.text.contains(words)).is_some()
    }

    /// Drops statements for as long as it `still_fails`.
    pub fn shrunk(mut self, mut still_fails: impl FnMut(&Program) -> bool) -> Program {
        let mut below = usize::MAX;
        let mut has_shrunk = false;
        loop {
            match highest_id(&self.statements, below) {
                Some(id) => {
                    let mut smaller = self.clone();
                    remove(&mut smaller.statements, id);
                    if still_fails(&smaller) {
                        (self, has_shrunk) = (smaller, true);
                    }
                    below = id;
                }
                None if has_shrunk => (below, has_shrunk) = (usize::MAX, false),
                None => return self,
            }
        }
    }
}

fn find<'a>(block: &'a [Statement], fits: &dyn Fn(&Statement) -> bool) -> Option<&'a Statement> {
    block
        .iter()
        .find_map(|statement| if fits(statement) { Some(statement) } else { find(&statement.body, fits) })
}

fn highest_id(block: &[Statement], below: usize) -> Option<usize> {
    let own = block.iter().map(|statement| statement.id).filter(|id| *id < below);
    own.chain(block.iter().filter_map(|statement| highest_id(&statement.body, below))).max()
}

fn remove(block: &mut Vec<Statement>, id: usize) {
    block.retain(|statement| statement.id != id);
    block.iter_mut().for_each(|statement| remove(&mut statement.body, id));
}

fn write_block(out: &mut String, block: &[Statement], side: Side, reports: bool) {
    let (open, close) = if side == Side::Host { ('«', '»') } else { ('‹', '›') };
    for Statement { id, text, body, is_forbidden, .. } in block {
        if reports { write!(out, "if step({id}) {{ try {{ ") } else { write!(out, "/* {id} */ ") }.unwrap();
        let text = if *is_forbidden && side == Side::Twin { r#"throw "forbidden""# } else { text };
        let mut hidden = 0;
        for letter in text.chars() {
            match letter {
                _ if letter == open => hidden += 1,
                _ if letter == close => hidden -= 1,
                _ if hidden > 0 => {}
                '«' | '»' | '‹' | '›' => {}
                '…' => {
                    out.push('\n');
                    write_block(out, body, side, reports);
                }
                _ => out.push(letter),
            }
        }
        if reports {
            write!(out, " }} catch e {{ failed({id}, e) }} }}").unwrap();
        }
        out.push('\n');
    }
}
