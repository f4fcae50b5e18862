//! Looking for a text or bytes in others, in steps that are paid for one by one, so that limits hold meanwhile.

use crate::{Outcome, Vm};

/// The bytes that are searched between two payments.
const STRIDE: usize = 32 << 10;

/// Up to this length, a run of bytes is compared wherever its first byte is found.
const SHORT_PART: usize = 256;

/// The first character boundary at or after `offset`, or the end.
fn boundary(text: &str, offset: usize) -> usize {
    (offset..text.len()).find(|at| text.is_char_boundary(*at)).unwrap_or(text.len())
}

/// The offset of the first `part`, if a look at the start of `text` settles that. Most searches end there, in less time
/// than a proper one takes to set up.
#[inline]
fn find_nearby(text: &str, part: &str) -> Option<Option<usize>> {
    const NEAR: usize = 24;
    let (text, part) = (text.as_bytes(), part.as_bytes());
    let (first, rest) = part.split_first().filter(|_| part.len() <= NEAR)?;
    let is_at =
        |start: usize, byte: &u8| byte == first && (rest.is_empty() || text[start + 1..].starts_with(rest));
    let found = text.iter().take(NEAR).enumerate().position(|(start, byte)| is_at(start, byte));
    (found.is_some() || text.len() <= NEAR).then_some(found)
}

impl Vm {
    /// The offset of the first `part` in `text`.
    pub fn find_text(&mut self, text: &str, part: &str) -> Outcome<Option<usize>> {
        if part.len() > STRIDE {
            return self.find_long(text.as_bytes(), part.as_bytes(), false);
        }
        let mut start = 0;
        while start + part.len() <= text.len() {
            let window = &text[start..boundary(text, start + STRIDE + part.len())];
            let found = find_nearby(window, part).unwrap_or_else(|| match part.as_bytes() {
                [byte] => window.find(char::from(*byte)),
                _ => window.find(part),
            });
            self.spend(2 + (found.unwrap_or(window.len()) + part.len()) / 8)?;
            if found.is_some() || start + window.len() == text.len() {
                return Ok(found.map(|offset| start + offset));
            }
            start = boundary(text, start + STRIDE);
        }
        Ok(None)
    }

    /// The offset of the last `part` in `text`.
    pub fn rfind_text(&mut self, text: &str, part: &str) -> Outcome<Option<usize>> {
        if part.len() > STRIDE {
            return self.find_long(text.as_bytes(), part.as_bytes(), true);
        }
        let mut end = text.len();
        while part.len() <= end {
            // The windows overlap by a part, and by the bytes that reaching a boundary may skip.
            let start = boundary(text, end.saturating_sub(STRIDE + part.len() + 8));
            let found = text[start..end].rfind(part);
            self.spend(2 + (end - start - found.unwrap_or(0) + part.len()) / 8)?;
            if found.is_some() || start == 0 {
                return Ok(found.map(|offset| start + offset));
            }
            end = boundary(text, end - STRIDE);
        }
        Ok(None)
    }

    /// The offset of the first `part` in `bytes`.
    pub fn find_bytes(&mut self, bytes: &[u8], part: &[u8]) -> Outcome<Option<usize>> {
        self.find_run(bytes, part, false)
    }

    /// The offset of the last `part` in `bytes`.
    pub fn rfind_bytes(&mut self, bytes: &[u8], part: &[u8]) -> Outcome<Option<usize>> {
        self.find_run(bytes, part, true)
    }

    fn find_run(&mut self, bytes: &[u8], part: &[u8], backwards: bool) -> Outcome<Option<usize>> {
        let Some(last_start) = bytes.len().checked_sub(part.len()) else { return Ok(None) };
        let Some(&first) = part.first() else { return Ok(Some(if backwards { last_start } else { 0 })) };
        if part.len() > SHORT_PART {
            return self.find_long(bytes, part, backwards);
        }
        // The offsets at which the part may still start.
        let mut starts = 0..last_start + 1;
        while !starts.is_empty() {
            let width = starts.len().min(STRIDE);
            let from = if backwards { starts.end - width } else { starts.start };
            let window = &bytes[from..from + width];
            let candidate = match backwards {
                true => window.iter().rposition(|byte| *byte == first),
                false => window.iter().position(|byte| *byte == first),
            };
            let passed = candidate.map_or(width, |at| if backwards { width - at } else { at + 1 });
            self.spend(2 + passed / 8 + part.len() / 64)?;
            if let Some(at) = candidate.filter(|at| bytes[from + at..].starts_with(part)) {
                return Ok(Some(from + at));
            }
            if backwards { starts.end -= passed } else { starts.start += passed }
        }
        Ok(None)
    }

    /// Compares rolling hashes, because the standard search first studies the whole part in one go.
    fn find_long(&mut self, text: &[u8], part: &[u8], backwards: bool) -> Outcome<Option<usize>> {
        const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
        let byte =
            |bytes: &[u8], at: usize| u64::from(bytes[if backwards { bytes.len() - 1 - at } else { at }]);
        let (mut wanted, mut hash, mut oldest_weight) = (0u64, 0u64, 1u64);
        for at in 0..text.len() {
            self.spend(1)?;
            hash = hash.wrapping_mul(BASE).wrapping_add(byte(text, at));
            if at < part.len() {
                wanted = wanted.wrapping_mul(BASE).wrapping_add(byte(part, at));
                oldest_weight = oldest_weight.wrapping_mul(BASE);
            } else {
                hash = hash.wrapping_sub(oldest_weight.wrapping_mul(byte(text, at - part.len())));
            }
            if hash == wanted && at + 1 >= part.len() {
                let start = if backwards { text.len() - 1 - at } else { at + 1 - part.len() };
                self.spend_on_bytes(part.len())?;
                if text[start..].starts_with(part) {
                    return Ok(Some(start));
                }
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_found_wherever_the_windows_meet() {
        let mut vm = Vm::new();
        for filler in ["a", "é", "😀"] {
            let middle = STRIDE / filler.len();
            for before in middle - 12..middle + 12 {
                let text = format!("{0}x€y{0}", filler.repeat(before));
                let found =
                    vm.enter(|vm| Ok([vm.find_text(&text, "x€y")?, vm.rfind_text(&text, "x€y")?])).unwrap();
                assert_eq!(found, [Some(before * filler.len()); 2]);
            }
        }
    }

    #[test]
    fn bytes_are_found_where_a_plain_search_finds_them() {
        let mut vm = Vm::new();
        for len in [1, 2, SHORT_PART, SHORT_PART + 1] {
            let part = [vec![0xff; len - 1], vec![7]].concat();
            for before in [0, 1, STRIDE - 1, STRIDE, STRIDE + 1] {
                let filler = vec![0; before];
                let twice = [&filler[..], &[0xff], &part, &part, &[0xff], &filler].concat();
                for bytes in [&twice, &part, &filler] {
                    let found =
                        vm.enter(|vm| Ok([vm.find_bytes(bytes, &part)?, vm.rfind_bytes(bytes, &part)?]));
                    let windows = || bytes.windows(len);
                    let expected =
                        [windows().position(|it| it == part), windows().rposition(|it| it == part)];
                    assert_eq!(found.unwrap(), expected, "{len} bytes after {before}");
                }
            }
        }
    }

    #[test]
    fn a_long_part_is_found_from_either_end() {
        let part = "é".repeat(STRIDE) + "x";
        for text in [format!("éé{part}{part}é"), part.clone(), "é".repeat(2 * STRIDE), String::new()] {
            let found = Vm::new().enter(|vm| Ok([vm.find_text(&text, &part)?, vm.rfind_text(&text, &part)?]));
            assert_eq!(found.unwrap(), [text.find(&part), text.rfind(&part)]);
        }
    }
}
