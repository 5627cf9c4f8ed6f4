//! A drawing in Graphviz's language.

use super::{Drawing, Node, colour, escaped};

const STYLE: &str = r#"digraph states {
  graph [bgcolor="white", fontname="Helvetica", fontsize=11, pad=0.2, nodesep=0.4, rankdir=LR];
  node [shape=box, fontname="Helvetica", fontsize=11, margin="0.12,0.07"];
  edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];"#;

pub fn dot(drawing: &Drawing) -> String {
    let mut lines = vec![STYLE.to_owned()];
    if !drawing.modes.is_empty() {
        let row = |(mode, name): (usize, &String)| {
            format!(r#"<tr><td bgcolor="{}" width="18"></td><td align="left">{}</td></tr>"#, colour(mode), text(name))
        };
        let rows: String = drawing.modes.iter().enumerate().map(row).collect();
        lines.push(format!(r#"  label=<<table border="0" cellspacing="4">{rows}</table>>;"#));
    }
    for (index, node) in drawing.nodes.iter().enumerate() {
        let (fills, ink) = (node.fills(), node.ink());
        let style = if fills.len() > 1 { "striped" } else { "filled" };
        lines.push(format!(
            r#"  s{index} [label=<{}>, style={style}, fillcolor="{}", color="{ink}", fontcolor="{ink}"{}];"#,
            label(node),
            fills.join(":"),
            if node.marked { ", peripheries=2" } else { "" },
        ));
        if node.depth == 0 {
            lines.push(format!("  start{index} [shape=point, style=invis];\n  start{index} -> s{index};"));
        }
    }
    for (bundle, events) in drawing.bundles() {
        let (source, target, ink) = (bundle.source, bundle.target, bundle.ink);
        let (events, style) = (text(&events.join("\n")), if bundle.controllable { "solid" } else { "dashed" });
        lines.push(format!(
            r#"  s{source} -> s{target} [label=<{events}>, style={style}, color="{ink}", fontcolor="{ink}"];"#
        ));
    }
    lines.join("\n") + "\n}\n"
}

/// A removed state is grey, so dots show its modes.
fn label(node: &Node) -> String {
    let caption = text(&node.caption.join("\n"));
    let Some(reason) = &node.removed else { return if caption.is_empty() { " ".into() } else { caption } };
    let dots: String = node.modes.iter().map(|&mode| format!(r#"<font color="{}">●</font>"#, colour(mode))).collect();
    format!(r#"{caption}{dots}<br/><font point-size="9"><i>{}</i></font>"#, text(reason))
}

/// Graphviz reads a backslash as an escape even in an HTML label.
fn text(text: &str) -> String {
    escaped(text).replace('\\', r"\\").replace('\n', "<br/>")
}
