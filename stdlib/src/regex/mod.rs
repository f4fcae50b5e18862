//! The module `regex`.

mod pattern;
mod search;

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Library, Module, Outcome, Value, Vm, fail};
use regex_automata::PatternID;

use crate::table::{definitions, excerpt, phi};
use crate::text::buffer::{Buffer, converted};
use crate::text::{push_text, text_or_null};
use pattern::{MOST_BYTES, Pattern, compiled};
use search::Search;

const DOC: &str =
    "Regular expressions, with the cargo feature `regex`. The syntax is that of Rust's `regex` crate, so \
there are no look-arounds or back-references, and nothing backtracks. Write patterns as raw strings.

A pattern may have 8 KiB, nest 64 deep and compile to 2 MiB. Unicode's classes are large: write \
`[a-z0-9]{1,255}` and not `\\w{1,255}` where ASCII is meant.";

pub(crate) static LIBRARY: Library =
    Library { globals: &[], modules: &[Module { name: "regex", doc: DOC, members: MEMBERS }], types: &[] };

static MEMBERS: &[Definition] = definitions! { Static;
    /// Whether `pattern` matches somewhere in `text`.
    /// ```phi
    /// print(regex.is_match(r"^[a-z][a-z0-9-]*$", "web-1")) // expect: true
    /// ```
    is_match "(pattern: String, text: String) -> Bool" = Native(|vm, args| {
        searching(vm, args, false, |vm, search, _, _| Ok(search.advance(vm)?.is_some().into()))
    });

    /// The first match, or `null`.
    /// ```phi
    /// print(regex.find(r"\d+", "port 8080"), regex.find("x", "")) // expect: 8080 null
    /// ```
    find "(pattern: String, text: String) -> String?" = Native(|vm, args| {
        searching(vm, args, false, |vm, search, _, text| {
            let found = search.advance(vm)?;
            text_or_null(vm, found.map(|found| &text[found]))
        })
    });

    /// Every match.
    /// ```phi
    /// print(regex.find_all(r"\d+", "v1.22.3")) // expect: ["1", "22", "3"]
    /// ```
    find_all "(pattern: String, text: String) -> List<String>" = Native(|vm, args| {
        searching(vm, args, false, |vm, search, _, text| {
            let all = vm.new_list(&[])?;
            while let Some(found) = search.advance(vm)? {
                push_text(vm, all, &text[found])?;
            }
            Ok(all.into())
        })
    });

    /// The first match and then its groups, or `null`. A group that took no part is `null`.
    /// ```phi
    /// print(regex.captures(r"(\w+)(:\d+)?", "db")) // expect: ["db", "db", null]
    /// ```
    captures "(pattern: String, text: String) -> List<String?>?" = Native(|vm, args| {
        searching(vm, args, true, |vm, search, _, _| {
            search.advance(vm)?.map_or(Ok(Value::NULL), |_| groups(vm, search))
        })
    });

    /// What `captures` gives, for every match.
    /// ```phi
    /// print(regex.captures_all(r"(\w)=", "a=1 b=2")) // expect: [["a=", "a"], ["b=", "b"]]
    /// ```
    captures_all "(pattern: String, text: String) -> List<List<String?>>" = Native(|vm, args| {
        searching(vm, args, true, |vm, search, _, _| {
            let all = vm.new_list(&[])?;
            while search.advance(vm)?.is_some() {
                groups(vm, search).and_then(|groups| vm.push(all, groups))?;
            }
            Ok(all.into())
        })
    });

    /// An object of the named groups of the first match, or `null`.
    /// ```phi
    /// print(regex.named_captures(r"(?<image>.+):(?<tag>.+)", "app:v2")) // expect: { image: "app", tag: "v2" }
    /// ```
    named_captures "(pattern: String, text: String) -> Object?" = Native(|vm, args| {
        searching(vm, args, true, named_groups)
    });

    /// With `to` in the place of the first match. In `to`, `$1` and `${name}` stand for groups, and `$$` for
    /// a `$`.
    /// ```phi
    /// print(regex.replace(r"(\w+) (\w+)", "a b c d", "$2 $1")) // expect: b a c d
    /// ```
    replace "(pattern: String, text: String, to: String) -> String" = Native(|vm, args| replace(vm, args, 1));

    /// Like `replace`, for every match.
    /// ```phi
    /// print(regex.replace_all("[^a-z]+", "my_app v", "-")) // expect: my-app-v
    /// ```
    replace_all "(pattern: String, text: String, to: String) -> String" = Native(|vm, args| {
        replace(vm, args, usize::MAX)
    });

    /// With what `f` gives in the place of each match. It gets what `captures` gives.
    /// ```phi
    /// print(regex.replace_with("_(.)", "max_pool_size", m => m[1].to_uppercase())) // expect: maxPoolSize
    /// ```
    replace_with "(pattern: String, text: String, f: fn(List<String?>) -> String) -> String" = phi!(r#"
        fn replace_with(pattern, text, f) {
          let made = regex.captures_all(pattern, text).map(f)
          made.push("")
          [between + made[index] for index, between in regex.split(pattern, text)].join()
        }"#);

    /// What lies between the matches.
    /// ```phi
    /// print(regex.split(r"\s*,\s*", "a , b,c")) // expect: ["a", "b", "c"]
    /// ```
    split "(pattern: String, text: String) -> List<String>" = Native(|vm, args| {
        searching(vm, args, false, |vm, search, _, text| {
            let (parts, mut done) = (vm.new_list(&[])?, 0);
            while let Some(found) = search.advance(vm)? {
                push_text(vm, parts, &text[done..found.start])?;
                done = found.end;
            }
            push_text(vm, parts, &text[done..]).map(|()| parts.into())
        })
    });

    /// A pattern that matches just `text`.
    /// ```phi
    /// print(regex.escape("1.5+")) // expect: 1\.5\+
    /// ```
    escape "(text: String) -> String" = Native(|vm, args| {
        args.str(vm, 0).and_then(|text| converted(vm, text.as_str(), regex_syntax::escape))
    });
};

/// Compiles the argument `pattern`, and calls `work` with a search for it in the argument `text`.
fn searching(
    vm: &mut Vm,
    args: &Args<'_>,
    with_groups: bool,
    work: impl FnOnce(&mut Vm, &mut Search<'_>, &Pattern, &str) -> Outcome,
) -> Outcome {
    let (pattern, text) = (args.str(vm, 0)?, args.str(vm, 1)?);
    let pattern = compiled(vm, pattern.as_str())?;
    let mut search = Search::new(vm, &pattern, text.as_str(), with_groups)?;
    work(vm, &mut search, &pattern, text.as_str())
}

fn groups(vm: &mut Vm, search: &Search<'_>) -> Outcome {
    vm.spend(8 * search.group_count())?;
    let groups = (0..search.group_count()).map(|index| text_or_null(vm, search.group(index)));
    let groups = groups.collect::<Outcome<Vec<_>>>()?;
    vm.new_list(&groups).map(Value::from)
}

fn named_groups(vm: &mut Vm, search: &mut Search<'_>, pattern: &Pattern, _: &str) -> Outcome {
    if search.advance(vm)?.is_none() {
        return Ok(Value::NULL);
    }
    let mut entries = Vec::new();
    for (index, name) in pattern.nfa.group_info().pattern_names(PatternID::ZERO).enumerate() {
        if let Some(name) = name {
            entries.push((vm.name(name)?, text_or_null(vm, search.group(index))?));
        }
    }
    vm.new_data(&entries)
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

fn replace(vm: &mut Vm, args: &Args<'_>, most: usize) -> Outcome {
    let to = args.str(vm, 2)?;
    let has_holes = vm.find_text(to.as_str(), "$")?.is_some();
    searching(vm, args, has_holes, |vm, search, pattern, text| {
        let parsed = has_holes.then(|| replacement(pattern, to.as_str())).transpose()?;
        let (plain, holes) = parsed.as_ref().map_or((to.as_str(), &[][..]), |(plain, holes)| (plain, holes));
        // Parsing `to` may take quadratic time: for each `${` with no `}`, the parser scans to the end.
        vm.spend(if has_holes { to.as_str().len().pow(2) / 32 } else { 0 })?;
        let (mut out, mut done) = (Buffer::default(), 0);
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
    })
}
