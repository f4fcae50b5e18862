//! Lays a drawing out in rows and draws it.
//!
//! A node's row is its distance from the start, so an edge goes down one row, stays in its row or
//! goes back up. The first kind is a line. The others run in the gaps between rows and in lanes to
//! the right of all boxes, so that no edge crosses a box.

use super::{Drawing, Edge, Stroke};

const CHARACTER: usize = 8;
const LINE: usize = 18;
const PADDING: usize = 10;
const GAP: usize = 70;
const LANE: usize = 12;
const CHARACTERS_PER_LINE: usize = 56;

struct Node {
    lines: Vec<String>,
    row: usize,
    left: usize,
    width: usize,
}

/// The top and bottom of a row. Its boxes all have that height.
type Row = (usize, usize);

impl Drawing {
    /// The drawing as a complete SVG image.
    pub fn to_svg(&self) -> String {
        let (nodes, rows, mut width) = self.lay_out();
        let mut body = String::new();
        for Edge { from, to, label, stroke } in self.bundled_edges() {
            let (source, target) = (&nodes[from], &nodes[to]);
            let (x1, y1) = (source.left + source.width / 2, rows[source.row].1);
            let (x2, y2) = (target.left + target.width / 2, rows[target.row].0);
            let (path, x, y) = if target.row > source.row {
                (format!("M{x1} {y1} L{x2} {y2}"), (x1 + 2 * x2) / 3, (y1 + 2 * y2) / 3 - 4)
            } else if target.row == source.row {
                let (x1, x2, dip) = (x1 - LANE, x2 + LANE, y1 + GAP / 2);
                (format!("M{x1} {y1} C{x1} {dip} {x2} {dip} {x2} {y1}"), (x1 + x2) / 2, dip + 2)
            } else {
                width += LANE;
                let (x1, x2, below, above) = (x1 + LANE, x2 + LANE, y1 + GAP / 4, y2 - GAP / 4);
                (format!("M{x1} {y1} V{below} H{width} V{above} H{x2} V{y2}"), (x1 + width) / 2, below - 3)
            };
            body +=
                &format!("<path class=\"edge\" d=\"{path}\" marker-end=\"url(#arrow)\"{}/>\n", style(stroke));
            body += &format!("<text class=\"label\" x=\"{x}\" y=\"{y}\">{}</text>\n", escaped(&label));
        }
        for (index, node) in nodes.iter().enumerate() {
            body += &draw_node(node, rows[node.row], self.nodes[index].border);
        }
        let (width, height) = (width + GAP / 2, rows.last().map_or(0, |row| row.1) + GAP);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13" xml:space="preserve">
<style>.edge {{ fill: none; stroke: #555 }} .label {{ font-size: 11px; fill: #a33; text-anchor: middle }}</style>
<defs><marker id="arrow" markerUnits="userSpaceOnUse" markerWidth="9" markerHeight="8" refX="9" refY="4" orient="auto"><path d="M0 0 L9 4 L0 8 z" fill="#555"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"##
        )
    }

    /// The boxes, the rows, and the right edge of the widest row.
    fn lay_out(&self) -> (Vec<Node>, Vec<Row>, usize) {
        let new_node = |node: &super::Node| {
            let lines: Vec<_> = node.lines.iter().flat_map(|line| wrapped(line)).collect();
            let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
            Node { lines, row: 0, left: 0, width: longest * CHARACTER + 2 * PADDING }
        };
        let mut nodes: Vec<Node> = self.nodes.iter().map(new_node).collect();
        for &Edge { from, to, .. } in &self.edges {
            // Edges are in breadth-first order, so the first one into a node comes from the row above it.
            if to != 0 && nodes[to].row == 0 {
                nodes[to].row = nodes[from].row + 1;
            }
        }
        let row_width = |row: &[Node]| row.iter().map(|node| node.width + GAP / 2).sum::<usize>();
        let widest = nodes.chunk_by(|a, b| a.row == b.row).map(row_width).max().unwrap_or(0);
        let (mut rows, mut top) = (Vec::new(), GAP / 2);
        for row in nodes.chunk_by_mut(|a, b| a.row == b.row) {
            let mut left = (widest - row_width(row) + GAP) / 2;
            for node in &mut *row {
                node.left = left;
                left += node.width + GAP / 2;
            }
            let bottom = top + row.iter().map(|node| node.lines.len()).max().unwrap_or(0) * LINE + PADDING;
            rows.push((top, bottom));
            top = bottom + GAP;
        }
        (nodes, rows, widest)
    }
}

fn wrapped(line: &str) -> Vec<String> {
    line.chars().collect::<Vec<_>>().chunks(CHARACTERS_PER_LINE).map(String::from_iter).collect()
}

fn style(stroke: Stroke) -> &'static str {
    match stroke {
        Stroke::Plain => "",
        Stroke::Heavy => " stroke-width=\"3\"",
        Stroke::Dashed => " stroke-dasharray=\"5 4\"",
    }
}

fn escaped(text: &str) -> String {
    // XML cannot hold these characters, even escaped, so they are replaced.
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn draw_node(node: &Node, (top, bottom): Row, border: Stroke) -> String {
    let border = style(border);
    let (left, width, height) = (node.left, node.width, bottom - top);
    let mut svg = format!(
        "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"4\" fill=\"#f6f6f2\" stroke=\"#222\"{border}/>\n"
    );
    for (index, line) in node.lines.iter().enumerate() {
        // `textLength` keeps the text in its box whichever font supplies ⟦ and ↦.
        let (x, y, length) =
            (left + PADDING, top + (index + 1) * LINE, line.trim_end().chars().count() * CHARACTER);
        let text = escaped(line.trim_end());
        svg += &format!("<text x=\"{x}\" y=\"{y}\" textLength=\"{length}\">{text}</text>\n");
    }
    svg
}
