//! Finds the path of a fault, and the line that defined it. None of this runs for data that fits.

use phiscript_runtime::{Error, ErrorKind, Location, Node, Outcome, Piece, Stop, Tape, Vm};
use phiscript_syntax::{is_identifier, nearest, quote_bytes};

use super::fault::{Clue, Fault, describe, excerpt};
use crate::Raw;

#[derive(Clone, Copy)]
enum PathSegment<'a> {
    Index(usize),
    Key(Piece<'a>),
}

/// `tape` is the export of `root`, which is pinned.
pub(super) fn explain(vm: &mut Vm, root: Raw, tape: &Tape, fault: Fault) -> Stop {
    let reading = tape.node(fault.node.unwrap_or(0));
    let suspects = suspects(tape, reading, &fault.clue);
    let mut path = path_to(tape.root(), if let [only] = suspects[..] { only } else { reading });
    path.extend(fault.attribute.as_deref().map(|name| PathSegment::Key(Piece::Str(name))));
    let mut message =
        if path.is_empty() { fault.message } else { format!("`{}`: {}", spell(&path), fault.message) };
    if suspects.len() > 1 {
        let paths: Vec<_> = suspects.iter().map(|node| spell(&path_to(tape.root(), *node))).collect();
        message += &format!(", at `{}`", paths.join("` or `"));
    }
    if let Clue::MissingKey(name) = fault.clue
        && reading.piece() == Piece::Object
        && let Some(near) = nearest(name, reading.entries().take(500).filter_map(|(key, _)| key.as_str()))
    {
        message += &format!("; is {} a typo?", excerpt(near));
    }
    // Only attributes have lines. For a fault in the outermost object, give the line of one of its own.
    if path.is_empty() && reading.piece() == Piece::Object {
        path.extend(suspects.first().map_or_else(
            || reading.items().take(1).map(|key| PathSegment::Key(key.piece())).collect(),
            |first| path_to(reading, *first),
        ));
    }
    let mut location = None;
    match follow(vm, root, &path, &mut location) {
        Err(stop) if stop.as_error().is_some_and(|error| error.kind().is_limit()) => stop,
        _ if fault.clue == Clue::TooDeep => Error::new(ErrorKind::Size, message).at(location).into(),
        _ => Error::new(ErrorKind::Data, message).at(location).into(),
    }
}

/// The first few nodes inside `reading` that the clue describes. None, if it describes `reading` itself.
fn suspects<'a>(tape: &'a Tape, reading: Node<'a>, clue: &Clue) -> Vec<Node<'a>> {
    let inside = (reading.index()..reading.end()).map(|index| tape.node(index));
    let parts = inside.flat_map(|node| node.items().enumerate().map(move |(at, part)| (node, at, part)));
    let parts = parts.map(|(node, at, part)| (node.piece() == Piece::Object && at % 2 == 0, part));
    let fits = |(is_key, node): &(bool, Node<'_>)| match clue {
        Clue::Value(found) | Clue::Date(found) => !is_key && describe(node.piece()) == *found,
        Clue::UnknownKey(name) => *is_key && node.as_str() == Some(name),
        _ => false,
    };
    if fits(&(false, reading)) {
        Vec::new()
    } else {
        parts.filter(fits).map(|(_, node)| node).take(4).collect()
    }
}

fn path_to<'a>(mut node: Node<'a>, target: Node<'a>) -> Vec<PathSegment<'a>> {
    let (mut path, target) = (Vec::new(), target.index());
    while node.index() < target {
        let inner = match node.piece() {
            Piece::List => node
                .items()
                .enumerate()
                .find(|(_, item)| target < item.end())
                .map(|(at, item)| (PathSegment::Index(at), item)),
            _ => node
                .entries()
                .find(|(_, value)| target < value.end())
                .map(|(key, value)| (PathSegment::Key(key.piece()), value)),
        };
        let Some((step, inner)) = inner else { break };
        path.push(step);
        node = inner;
    }
    path
}

fn spell(path: &[PathSegment<'_>]) -> String {
    const MOST: usize = 20;
    let steps = path.iter().take(MOST).map(|step| match step {
        PathSegment::Index(index) => format!("[{index}]"),
        PathSegment::Key(key) => match *key {
            Piece::Str(name) if name.len() <= 80 && is_identifier(name) => format!(".{name}"),
            Piece::Str(name) => format!("[{}]", excerpt(name)),
            Piece::Bytes(bytes) if bytes.len() <= 80 => format!("[{}]", quote_bytes(bytes)),
            key => format!("[{}]", describe(key)),
        },
    });
    let spelt: String = steps.chain((path.len() > MOST).then(|| "…".to_owned())).collect();
    spelt.trim_start_matches('.').to_owned()
}

/// Goes down `path` as far as it can without running a getter again, and notes the last definition on the way.
fn follow(
    vm: &mut Vm,
    mut value: Raw,
    path: &[PathSegment<'_>],
    location: &mut Option<Location>,
) -> Outcome<()> {
    for step in path {
        let inner = crate::convert::plain(vm, value)?;
        let next = match (*step, inner.as_map()) {
            (PathSegment::Index(index), _) => inner.as_list().and_then(|list| list.get(index)),
            (PathSegment::Key(key), Some(map)) => match key {
                Piece::Str(text) => vm.string(text).and_then(|key| vm.map_get(map, key))?,
                Piece::Bytes(bytes) => vm.bytes(bytes).and_then(|key| vm.map_get(map, key))?,
                Piece::Int(int) => vm.map_get(map, int.into())?,
                _ => None,
            },
            (PathSegment::Key(Piece::Str(name)), None) => {
                let name = vm.name(name)?;
                vm.pin(name.into())?;
                *location = vm.complete(|vm| vm.defined_at(value, name))?.or(location.take());
                vm.complete(|vm| vm.read_again(value, name))?
            }
            (PathSegment::Key(_), None) => None,
        };
        let Some(next) = next else { break };
        value = next;
    }
    Ok(())
}
