//! Paths into a value, as errors write them: `services.web.ports[0]`, `labels["a.b"]`.

use phiscript_syntax::ast::{ExprKind, StmtKind};
use phiscript_syntax::{parse, token_spans};

use crate::error::quoted;
use crate::{Error, ErrorKind};

pub(super) enum Step {
    Name(String),
    Index(i64),
    Decoratee,
}

/// Each step, with the path up to its end. A bare name is anything up to the next `.` or `[`.
pub(super) fn steps(path: &str) -> Result<Vec<(Step, &str)>, Error> {
    let (mut steps, mut rest) = (Vec::new(), path);
    while !rest.is_empty() || steps.is_empty() {
        let step = match (rest.strip_prefix('['), rest.strip_prefix('.')) {
            (Some(inside), _) => {
                literal(inside).and_then(|(key, after)| Some((key, after.strip_prefix(']')?)))
            }
            (_, Some(name)) => bare(name),
            _ => bare(rest).filter(|_| steps.is_empty()),
        };
        let Some((step, after)) = step else {
            let message = format!("{} is no path: write it like `a.b[0][\"c.d\"]`", quoted(path));
            return Err(Error::new(ErrorKind::Syntax, message));
        };
        rest = after;
        steps.push((step, &path[..path.len() - rest.len()]));
    }
    Ok(steps)
}

fn bare(text: &str) -> Option<(Step, &str)> {
    if text.starts_with('"') {
        return literal(text);
    }
    match text.split_at(text.find(['.', '[']).unwrap_or(text.len())) {
        ("", _) => None,
        ("@", after) => Some((Step::Decoratee, after)),
        (name, after) => Some((Step::Name(name.to_owned()), after)),
    }
}

/// The string or integer that `text` starts with.
fn literal(text: &str) -> Option<(Step, &str)> {
    let sign = usize::from(text.starts_with('-'));
    let (token, after) = text.split_at_checked(token_spans(text).get(sign)?.end as usize)?;
    let parsed = parse(token);
    let statement = parsed.file.body.statements.first().filter(|_| parsed.errors.is_empty())?;
    let StmtKind::Expr(expr) = &statement.kind else { return None };
    match &expr.kind {
        ExprKind::String(name) => Some((Step::Name(name.to_string()), after)),
        ExprKind::Int(index) => Some((Step::Index(*index), after)),
        _ => None,
    }
}
