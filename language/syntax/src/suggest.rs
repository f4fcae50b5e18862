//! Guesses what a mistyped name was meant to be.

/// Longer names get no suggestion, which bounds the work for each candidate.
const MAX_LENGTH: usize = 64;

/// The candidate that `name` is most likely a slip for, if any is close. The first of equals wins.
///
/// Letter case is free, and swapping two neighbours counts as one edit.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (mut wanted, mut offered) = (Vec::new(), Vec::new());
    if !fold_case(name, &mut wanted) {
        return None;
    }
    let mut best = None;
    // The smallest number of edits that is too many. A one-letter name allows none, or it would match every
    // other.
    let mut too_many = if wanted.len() < 2 { 1 } else { (wanted.len() / 3).clamp(1, 3) + 1 };
    for candidate in candidates {
        if candidate != name
            && fold_case(candidate, &mut offered)
            && let Some(edits) = edits_below(too_many, &wanted, &offered)
        {
            (best, too_many) = (Some(candidate), edits);
        }
    }
    best
}

/// Puts `text` into `out` in lower case, and says whether it is short enough to compare.
fn fold_case(text: &str, out: &mut Vec<char>) -> bool {
    out.clear();
    out.extend(text.chars().flat_map(char::to_lowercase).take(MAX_LENGTH + 1));
    out.len() <= MAX_LENGTH
}

/// The edit distance, if it is below `limit`. The limit is tiny, so trying each edit beats a table.
fn edits_below(limit: usize, a: &[char], b: &[char]) -> Option<usize> {
    if a.len().abs_diff(b.len()) >= limit {
        return None;
    }
    let shared = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a, b) = (&a[shared..], &b[shared..]);
    if a.is_empty() || b.is_empty() {
        return Some(a.len() + b.len());
    }
    let swapped = matches!((a, b), ([p, q, ..], [r, s, ..]) if p == s && q == r);
    let edits = [(1, 1), (1, 0), (0, 1)].into_iter().chain(swapped.then_some((2, 2)));
    edits.filter_map(|(i, j)| edits_below(limit - 1, &a[i..], &b[j..])).min().map(|rest| rest + 1)
}
