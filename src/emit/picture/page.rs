//! One HTML page that needs no other file.

use super::svg::svg;
use super::{Drawing, colour, escaped};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; max-width: 66em; margin: 2em auto; padding: 0 1em; color: #1b1b1b; background: white }
h1 { font-size: 1.6em; overflow-wrap: anywhere }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ddd }
pre, td, .wide { font: 13px/1.45 ui-monospace, monospace }
pre, .wide { overflow-x: auto }
.verdict { padding: .6em 1em; border-left: 5px solid #009e73; background: #edf8f4; white-space: pre-line }
.verdict.empty { border-color: #d55e00; background: #fcf0e8 }
table { border-collapse: collapse; width: 100%; margin-top: .7em }
th, td { text-align: left; vertical-align: top; padding: .3em 1.5em .3em 0; border-top: 1px solid #eee }
td + td { overflow-wrap: anywhere }
input { font: inherit; padding: .3em .5em; width: min(24em, 90%) }
.swatch { display: inline-block; width: 1em; height: 1em; margin: 0 .4em 0 1em; vertical-align: -.1em }
svg { display: block; margin: auto; font-size: 11px; text-anchor: middle }
.event { paint-order: stroke; stroke: white; stroke-width: 4px }
</style>"#;

const SEARCH: &str = r##"<input id="search" type="search" aria-label="Search the guards" placeholder="Search events and guards">
<output id="found"></output>
<script>
document.getElementById("search").oninput = ({ target }) => {
  const words = target.value.toLowerCase().split(/\s+/), rows = [...document.querySelectorAll("#guards tr")];
  for (const row of rows) row.hidden = !words.every(word => row.textContent.toLowerCase().includes(word));
  document.getElementById("found").value = `${rows.filter(row => !row.hidden).length} of ${rows.length}`;
};
</script>"##;

/// All text is plain.
pub struct Page<'a> {
    pub title: &'a str,
    pub is_empty: bool,
    pub verdict: &'a str,
    pub objectives: &'a [String],
    pub warnings: &'a [String],
    pub explanation: &'a str,
    /// Each with what it guards. `None` for a supervisor that has no guards.
    pub guards: Option<Vec<(String, String)>>,
    /// `None` if there are too many states.
    pub drawing: Option<&'a Drawing>,
}

impl Page<'_> {
    pub fn html(&self) -> String {
        let (title, class) = (escaped(self.title), if self.is_empty { "verdict empty" } else { "verdict" });
        let objectives: String = self.objectives.iter().map(|name| format!("<li>{}</li>", escaped(name))).collect();
        let mut parts = vec![
            format!("{HEAD}\n<title>{title}</title>\n<h1>{title}</h1>"),
            format!("<p class=\"{class}\">{}</p>", escaped(self.verdict)),
            format!("<h2>Modes and objectives</h2>\n<ul>{objectives}</ul>"),
        ];
        if !self.warnings.is_empty() {
            parts.push(format!("<h2>Warnings</h2>\n<pre>{}</pre>", escaped(&self.warnings.join("\n"))));
        }
        parts.push(format!("<h2>Explanation</h2>\n<pre>{}</pre>", escaped(self.explanation)));
        parts.push(format!(
            "<h2>States</h2>\n{}",
            self.drawing.map_or("<p>There are too many to draw.</p>".into(), figure)
        ));
        if let Some(guards) = &self.guards {
            parts.push(format!("<h2>Guards</h2>\n{SEARCH}"));
            parts.push("<table><thead><tr><th>Name</th><th>Condition</th></tr></thead><tbody id=\"guards\">".into());
            let row = |(name, guard): &(String, String)| {
                format!("<tr><td>{}</td> <td>{}</td></tr>", escaped(name), escaped(guard))
            };
            parts.extend(guards.iter().map(row));
            parts.push("</tbody></table>".into());
        }
        parts.join("\n") + "\n</html>\n"
    }
}

fn figure(drawing: &Drawing) -> String {
    let entry = |(mode, name): (usize, &String)| {
        format!("<span class=\"swatch\" style=\"background: {}\"></span>{}", colour(mode), escaped(name))
    };
    let legend: String = drawing.modes.iter().enumerate().map(entry).collect();
    let key =
        "A double border is a marked state, a grey box a removed one, and a dashed arrow an uncontrollable event.";
    format!("<p>{key}</p>\n<p>{legend}</p>\n<div class=\"wide\">{}</div>", svg(drawing))
}
