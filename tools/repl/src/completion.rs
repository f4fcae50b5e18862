//! Completing names from the live values. No script code runs.

use phiscript::tools::{in_one_run, peek};
use phiscript_syntax::{KEYWORDS, is_identifier};

use crate::Repl;
use crate::session::COMMANDS;

const MOST_ATTRIBUTES: usize = 2000;

impl Repl<'_> {
    /// The names that could end `text`, and where the word that they replace starts. A formula that has
    /// not run is not run for this, so it offers no attributes.
    pub fn completions(&mut self, text: &str) -> (usize, Vec<String>) {
        let is_of_name = |c: char| c.is_alphanumeric() || c == '_';
        let before = text.trim_end_matches(is_of_name);
        let (start, mut names) = match before.strip_suffix('.').filter(|chain| !chain.ends_with('.')) {
            _ if before == ":" => (0, COMMANDS.map(str::to_owned).into()),
            Some(chain) => {
                let start = chain.trim_end_matches(|c| is_of_name(c) || matches!(c, '.' | '?' | '@')).len();
                let chain = chain[start..].rsplit("..").next().unwrap_or_default();
                (before.len(), self.attributes(chain).unwrap_or_default())
            }
            None => {
                let globals = self.global_names().unwrap_or_default();
                (
                    before.len(),
                    globals.into_iter().chain(KEYWORDS.iter().map(|word| word.to_string())).collect(),
                )
            }
        };
        names.retain(|name: &String| name.starts_with(&text[start..]));
        names.sort();
        names.dedup();
        (start, names)
    }

    /// The names that can follow `chain`, such as `app.web`, if it can be read without running code.
    fn attributes(&mut self, chain: &str) -> Option<Vec<String>> {
        let mut names = chain.split('.').map(|name| name.trim_end_matches('?'));
        let global = self.global(names.next()?).ok()??;
        let value = names.try_fold(global, |value, name| peek(self.engine, &value, name)).ok()?;
        let found = in_one_run(self.engine, |tools| tools.attribute_names(&value, MOST_ATTRIBUTES)).ok()?;
        let can_follow_dot = |name: &String| is_identifier(name) || KEYWORDS.contains(&name.as_str());
        Some(found.into_iter().filter(can_follow_dot).collect())
    }
}
