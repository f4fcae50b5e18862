//! Writes an extended term. An object or sequence that does not fit on a line gets one line per part.

use super::{Argument, Attribute, Definition, Form, Native, Strategy, Term};
use crate::limit::deeper;
use crate::notation::lexer::SUPERSCRIPTS;
use crate::{Label, Style};

const WIDTH: usize = 80;
/// Deeper parts are not indented further, so the text stays linear in the size of the term.
const DEEPEST_INDENT: usize = 30;

impl Term {
    /// The term as text.
    pub fn show(&self, style: Style) -> String {
        let mut printer = Printer { text: String::new(), style, indent: 0 };
        printer.term(self);
        printer.text
    }
}

/// A label, in quotes if it is not a plain name.
pub(super) fn quoted(label: &Label) -> String {
    let plain = |name: &str| {
        name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    match label {
        Label::Name(name) if !plain(name) => format!("{name:?}"),
        _ => label.to_string(),
    }
}

struct Printer {
    text: String,
    style: Style,
    indent: usize,
}

impl Printer {
    fn term(&mut self, term: &Term) {
        deeper(|| match term.form() {
            Form::Locator(n) => self.text += &self.style.indexed("ρ", "^", *n, &SUPERSCRIPTS),
            Form::Receiver(n) => self.text += &self.style.indexed("σ", "self^", *n, &SUPERSCRIPTS),
            Form::Super(n, a) => {
                self.text += &self.style.indexed("super", "super^", *n, &SUPERSCRIPTS);
                self.label(".", a);
            }
            Form::Dot(t, a) => {
                self.operand("", t);
                self.label(".", a);
            }
            Form::Apply(t, arguments) => {
                self.operand("", t);
                self.list("(", arguments, Self::argument, ",", ")");
            }
            Form::Object(literal) => {
                self.text += if literal.function { "fn" } else { "" };
                let (open, close) = (self.style.pick("⟦", "["), self.style.pick("⟧", "]"));
                self.list(open, &literal.attributes, Self::attribute, ",", close);
            }
            Form::Constant(k) => self.text += &k.to_string(),
            Form::Native(native, operands) => {
                self.text += &match native {
                    Native::Operator(operator) => format!("#{}", operator.name()),
                    _ => format!("#{native:?}").to_lowercase(),
                };
                self.list("(", operands, Self::term, ",", ")");
            }
            Form::Concat(t, u) => self.infix(t, self.style.pick(" ‖ ", " || "), u),
            Form::Extend(t, u) => self.infix(t, self.style.pick(" ‖= ", " ||= "), u),
            Form::Reference => self.text += "ref",
            Form::Read(t) => self.operand("!", t),
            Form::Write(t, u) => self.infix(t, " := ", u),
            Form::Assign(t, a, u) => {
                self.operand("", t);
                self.label(".", a);
                self.operand(self.style.pick(" ← ", " <- "), u);
            }
            Form::Sequence(terms) => self.list("(", terms, Self::term, ";", ")"),
            Form::If(t, u, v) => {
                [("if ", t), (" then ", u), (" else ", v)]
                    .into_iter()
                    .for_each(|(word, t)| self.operand(word, t));
            }
            Form::While(t, u) => {
                self.text += "while ";
                self.infix(t, " do ", u);
            }
            Form::Try(t, u) => {
                self.text += "try ";
                self.infix(t, " else ", u);
            }
            Form::Exit(exit, t) => self.operand(&format!("{exit:?} ").to_lowercase(), t),
            Form::Returning(t) => self.operand("returning ", t),
        })
    }

    /// `before`, then the term, in parentheses unless it binds tightly.
    fn operand(&mut self, before: &str, term: &Term) {
        use Form::*;
        let loose = matches!(term.form(), Concat(..) | Extend(..) | Read(_) | Write(..) | Assign(..))
            || matches!(term.form(), If(..) | While(..) | Try(..) | Exit(..) | Returning(_));
        self.text += before;
        self.text += if loose { "(" } else { "" };
        self.term(term);
        self.text += if loose { ")" } else { "" };
    }

    fn infix(&mut self, left: &Term, operator: &str, right: &Term) {
        self.operand("", left);
        self.operand(operator, right);
    }

    fn label(&mut self, before: &str, label: &Label) {
        self.text += before;
        self.text += &if let Label::Name(_) = label { quoted(label) } else { label.show(self.style) };
    }

    fn strategy(&mut self, strategy: Strategy, term: &Term) {
        self.text += match strategy {
            Strategy::Name => "",
            Strategy::Need => "need ",
            Strategy::Value => "now ",
        };
        self.term(term);
    }

    fn argument(&mut self, argument: &Argument) {
        if let Some(label) = &argument.label {
            self.label("", label);
            self.text += self.style.pick(" ↦ ", " -> ");
        }
        self.strategy(argument.strategy, &argument.term);
    }

    fn attribute(&mut self, (label, attribute): (&Label, &Attribute)) {
        self.label(if attribute.var { "var " } else { "" }, label);
        self.text += self.style.pick(" ↦ ", " -> ");
        match &attribute.definition {
            Definition::Void(default) => {
                self.text += self.style.pick("∅", "?");
                default.iter().for_each(|default| self.operand(" else ", default));
            }
            Definition::Attached(strategy, term) => self.strategy(*strategy, term),
        }
    }

    /// Writes one item per line, and joins the lines again if the whole is short.
    fn list<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        write: fn(&mut Self, T),
        separator: &str,
        close: &str,
    ) {
        self.text += open;
        let start = self.text.len();
        self.indent += 1;
        for (index, item) in items.into_iter().enumerate() {
            self.text += if index == 0 { "" } else { separator };
            self.new_line();
            write(self, item);
        }
        self.indent -= 1;
        let lines = self.text[start..].split('\n').skip(1).map(str::trim_start);
        if lines.clone().flat_map(str::chars).nth(WIDTH).is_none() {
            let joined = lines.collect::<Vec<_>>().join(" ");
            self.text.replace_range(start.., &joined);
        } else {
            self.new_line();
        }
        self.text += close;
    }

    fn new_line(&mut self) {
        self.text += "\n";
        self.text += &"  ".repeat(self.indent.min(DEEPEST_INDENT));
    }
}
