//! What the module's functions and the type's methods make of a search.

use phiscript_runtime::{Outcome, Value, Vm, fail};
use regex_automata::PatternID;

use super::pattern::{MOST_BYTES, Pattern};
use super::search::Search;
use crate::table::excerpt;
use crate::text::buffer::Buffer;
use crate::text::{push_text, text_or_null};

pub(super) fn is_match(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    search.is_match(vm).map(Value::from)
}

pub(super) fn find(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    let found = search.advance(vm)?;
    text_or_null(vm, found.map(|found| &search.text[found]))
}

pub(super) fn find_all(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    let all = vm.new_list(&[])?;
    while let Some(found) = search.advance(vm)? {
        push_text(vm, all, &search.text[found])?;
    }
    Ok(all.into())
}

pub(super) fn captures(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    search.track_groups();
    search.advance(vm)?.map_or(Ok(Value::NULL), |_| groups(vm, search))
}

pub(super) fn captures_all(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    search.track_groups();
    let all = vm.new_list(&[])?;
    while search.advance(vm)?.is_some() {
        groups(vm, search).and_then(|groups| vm.push(all, groups))?;
    }
    Ok(all.into())
}

fn groups(vm: &mut Vm, search: &Search<'_>) -> Outcome {
    let count = search.pattern.slots / 2;
    vm.spend(8 * count)?;
    let (mut few, mut many) = ([Value::NULL; 12], Vec::new());
    let groups = few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, Value::NULL);
        &mut many
    });
    for (index, group) in groups.iter_mut().enumerate() {
        *group = text_or_null(vm, search.group(index))?;
    }
    vm.new_list(groups).map(Value::from)
}

pub(super) fn named_captures(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    search.track_groups();
    if search.advance(vm)?.is_none() {
        return Ok(Value::NULL);
    }
    vm.spend(4 * search.pattern.slots)?;
    let mut entries = Vec::new();
    for (index, name) in search.pattern.nfa.group_info().pattern_names(PatternID::ZERO).enumerate() {
        if let Some(name) = name {
            entries.push((vm.name(name)?, text_or_null(vm, search.group(index))?));
        }
    }
    vm.new_data(&entries)
}

pub(super) fn split(vm: &mut Vm, search: &mut Search<'_>) -> Outcome {
    let (parts, mut done) = (vm.new_list(&[])?, 0);
    while let Some(found) = search.advance(vm)? {
        push_text(vm, parts, &search.text[done..found.start])?;
        done = found.end;
    }
    push_text(vm, parts, &search.text[done..]).map(|()| parts.into())
}

/// The plain text of a replacement, and at which offsets in it which groups go.
fn replacement(pattern: &Pattern, to: &str) -> Outcome<(String, Vec<(usize, usize)>)> {
    if to.len() > MOST_BYTES {
        fail!(Size, "a replacement with `$` may have {MOST_BYTES} bytes; `replace_with` has no such limit");
    }
    let (info, mut plain, mut holes) = (pattern.nfa.group_info(), String::new(), Vec::new());
    let add_hole = |group, plain: &mut String| holes.push((plain.len(), group));
    let by_name = |name: &str| info.to_index(PatternID::ZERO, name).or(Some(usize::MAX));
    regex_automata::util::interpolate::string(to, add_hole, by_name, &mut plain);
    if holes.iter().any(|(_, group)| *group >= info.group_len(PatternID::ZERO)) {
        fail!(
            Data,
            "{} names a group that the pattern lacks: write `${{1}}` before a letter, and `$$` for a `$`",
            excerpt(to)
        );
    }
    Ok((plain, holes))
}

/// Puts `to` in the place of the first `most` matches.
pub(super) fn replace(vm: &mut Vm, search: &mut Search<'_>, to: &str, most: usize) -> Outcome {
    let has_holes = vm.find_text(to, "$")?.is_some();
    let parsed = has_holes.then(|| replacement(search.pattern, to)).transpose()?;
    let (plain, holes) = parsed.as_ref().map_or((to, &[][..]), |(plain, holes)| (plain, holes));
    if has_holes {
        // Parsing `to` may take quadratic time: for each `${` with no `}`, the parser scans to the end.
        vm.spend(to.len().pow(2) / 32)?;
        search.track_groups();
    }
    let (text, mut out, mut done) = (search.text, Buffer::default(), 0);
    for _ in 0..most {
        let Some(found) = search.advance(vm)? else { break };
        out.push(vm, &text[done..found.start])?;
        let mut written = 0;
        for &(offset, group) in holes {
            vm.spend(2)?;
            out.push(vm, &plain[written..offset])?;
            out.push(vm, search.group(group).unwrap_or(""))?;
            written = offset;
        }
        out.push(vm, &plain[written..])?;
        done = found.end;
    }
    out.push(vm, &text[done..])?;
    out.finish(vm)
}
