//! `phi calc`: the φ-calculus itself.

mod input;
mod verbs;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{Subcommand, ValueEnum};
use phiscript_calculus::Limit;
use phiscript_calculus::lambda::Untranslatable;

use crate::status;
use input::Input;

const EXAMPLES: &str = "\
Examples:
  phi calc nf -e '[x -> ?, y -> x](x -> []).y'
  phi calc tap --ascii term.txt
  phi calc graph --to svg term.txt > reductions.svg
  phi calc from-lambda -e '\\f x. f (f x)'
  phi calc core script.phi";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    verb: Verb,
    /// Write `[x -> ^0.@]` rather than `⟦x ↦ ρ⁰.φ⟧`
    #[arg(long, global = true)]
    ascii: bool,
    /// Erase the locators that can be restored, and write `Φ` and the positional forms
    #[arg(long, global = true)]
    sugar: bool,
    /// Let an application reach into the decoratee (the rule APP^φ)
    #[arg(long, global = true)]
    app_phi: bool,
    /// Stop with status 3 after this many steps [default: 10000; 200 for `graph`; 1000 for each part in `approx`]
    #[arg(long, global = true, value_name = "N")]
    max_steps: Option<usize>,
}

#[derive(Subcommand)]
enum Verb {
    /// Print a term without reducing it, to add or remove sugar or change notation
    Show(Input),
    /// Print t↑ⁿ: the term with its free locators from ρⁿ on raised by one
    Increment {
        #[command(flatten)]
        input: Input,
        /// The lowest locator to raise
        #[arg(long, default_value_t = 0, value_name = "N")]
        from: u16,
    },
    /// Print t[ρⁿ ↦ u]
    Substitute {
        #[command(flatten)]
        input: Input,
        /// The locator to replace
        #[arg(long, default_value_t = 0, value_name = "N")]
        locator: u16,
        /// The term u to put in its place
        #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
        with: String,
    },
    /// Print the weak head normal form
    Whnf(Input),
    /// Print the normal form
    Nf(Input),
    /// Print each step with its rule
    Steps {
        #[command(flatten)]
        input: Input,
        /// Which redex each step takes
        #[arg(long, value_enum, default_value = "normal")]
        order: Order,
    },
    /// Print every term that is one step away
    Reducts {
        #[command(flatten)]
        input: Input,
        /// One parallel step (⇒)
        #[arg(long)]
        parallel: bool,
        /// One internal parallel step, which leaves the head redex alone
        #[arg(long, conflicts_with = "parallel")]
        internal: bool,
    },
    /// Print the complete development t⁺
    Develop(Input),
    /// Run the TAP machine: each configuration with its rule, then the term read back
    Tap(Input),
    /// Translate to the λ-calculus with records
    Lambda(Input),
    /// Translate a pure λ-term to φ
    FromLambda(Input),
    /// Evaluate a λ-term with records to its normal form
    EvalLambda {
        #[command(flatten)]
        input: Input,
        /// Stop at the weak head normal form
        #[arg(long)]
        whnf: bool,
    },
    /// Draw all reductions
    Graph {
        #[command(flatten)]
        input: Input,
        /// The format of the drawing
        #[arg(long, visible_alias = "format", value_enum, default_value = "dot")]
        to: Drawing,
    },
    /// Print what is settled of the result, with ⊥ for the rest
    Approx {
        #[command(flatten)]
        input: Input,
        /// How many levels of objects to open
        #[arg(long, default_value_t = 4, value_name = "N")]
        depth: usize,
    },
    /// Print the term of the extended calculus that a Phi script stands for
    Core(Input),
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    /// The head redex, else the leftmost
    Normal,
    /// The head redex only
    Head,
    /// The rightmost of the innermost
    Innermost,
}

#[derive(Clone, Copy, ValueEnum)]
enum Drawing {
    Dot,
    Svg,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = verbs::perform(&args, &mut out);
    out.flush()?;
    match outcome {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) if is_limit(&error) => Ok(status::fail(status::LIMIT, format_args!("{error:#}"))),
        Err(error) => Err(error),
    }
}

fn is_limit(error: &anyhow::Error) -> bool {
    error.is::<Limit>() || matches!(error.downcast_ref(), Some(Untranslatable::Limit(_)))
}
