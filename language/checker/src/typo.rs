//! Tells a slip of the finger from another name.

/// Whether one letter is added, dropped, changed or swapped with the next. Short and numbered names
/// (`dx` and `dy`, `row1` and `row2`) differ like that on purpose.
pub(crate) fn is_typo(written: &str, meant: &str) -> bool {
    if written.len().abs_diff(meant.len()) > 4 {
        return false;
    }
    let shared: usize =
        written.chars().zip(meant.chars()).take_while(|(a, b)| a == b).map(|it| it.0.len_utf8()).sum();
    let (mut a, mut b) = (written[shared..].chars(), meant[shared..].chars());
    let (whole_a, whole_b) = (a.as_str(), b.as_str());
    let (first_a, first_b) = (a.next(), b.next());
    let numbered = [first_a, first_b].into_iter().flatten().any(|it| it.is_ascii_digit());
    let one_edit = a.as_str() == b.as_str() || a.as_str() == whole_b || whole_a == b.as_str();
    let swapped = a.next() == first_b && b.next() == first_a && a.as_str() == b.as_str();
    let long = written.chars().count().max(meant.chars().count()) >= 4;
    written != meant && long && !numbered && (one_edit || swapped)
}
