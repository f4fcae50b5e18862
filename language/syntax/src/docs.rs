//! Finds the documentation of a declaration.

use crate::Node;
use crate::ast::{CommentKind, File};

/// The `///` lines directly above the innermost statement or member that holds `offset`, unmarked.
pub fn doc_comment(text: &str, file: &File, offset: u32) -> Option<String> {
    let holds = |node: &Node| (node.span().start..node.span().end).contains(&offset);
    let path =
        std::iter::successors(Some(Node::Block(&file.body)), |node| node.children().into_iter().find(holds));
    let mut start = path.filter(|node| matches!(node, Node::Stmt(_) | Node::Member(_))).last()?.span().start;

    let mut lines = Vec::new();
    let above = file.comments.partition_point(|comment| comment.span.start < start);
    for comment in file.comments[..above].iter().rev() {
        let gap = text.get(comment.span.end as usize..start as usize)?;
        let before = text.get(..comment.span.start as usize)?.trim_end_matches([' ', '\t', '\u{feff}']);
        let alone = before.is_empty() || before.ends_with('\n');
        if !alone || !gap.trim().is_empty() || gap.matches('\n').count() > 1 {
            break;
        }
        if comment.kind == CommentKind::Doc {
            let line = text.get(comment.span.range())?.trim_start_matches('/');
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
        }
        start = comment.span.start;
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
