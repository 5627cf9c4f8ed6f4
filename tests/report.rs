//! What the report says. How it looks is tested in a browser, by `browser/`.

use crate::support::Folder;

const DOOR: &str = include_str!("../cif-examples/door.cif");
const PRESS: &str = "
@@mode:each(Motor.broken)
plant Motor:
  controllable c_on, c_off, c_boost; uncontrollable u_break;
  disc bool broken; disc int[0..1] boosts;
  location off: initial; marked; edge c_on goto on; edge u_break when not broken do broken := true;
  location on: edge c_off when not broken goto off; edge c_boost do boosts := boosts + 1;
end
input bool guard_closed, clear;
requirement Motor.c_on needs guard_closed;
requirement Motor.c_on needs guard_closed // or
  or clear;
requirement Once: location: initial; marked; edge Motor.c_boost when clear; end
";

/// The text of a piece of HTML, with one space between words.
fn text(html: &str) -> String {
    let inline = ["code", "strong", "span", "sup", "a ", "/a", "em"];
    let is_inline =
        |tag: &str| inline.iter().any(|name| tag.starts_with(name) || tag.trim_start_matches('/').starts_with(name));
    let pieces = html.split('<').map(|piece| match piece.split_once('>') {
        Some((tag, rest)) => format!("{}{rest}", if is_inline(tag) { "" } else { " " }),
        None => String::new(),
    });
    let words = String::from_iter(pieces).split_whitespace().collect::<Vec<_>>().join(" ");
    words.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

struct Page(String);

impl Page {
    fn of(folder: &Folder, options: &str, status: i32) -> Self {
        folder
            .run(&format!("synthesize model.cif -o out.cif --report page.html --report-time 100 {options}"))
            .exits(status);
        Self(folder.read("page.html"))
    }

    #[track_caller]
    fn says(&self, section: &str, parts: &[&str]) {
        let start = if section.is_empty() { "<header".into() } else { format!("<section id=\"{section}\"") };
        let rest = &self.0[self.0.find(&start).expect(section) + 1..];
        let said = text(&format!("<{}", rest.split("<section").next().unwrap()));
        parts.iter().for_each(|part| assert!(said.contains(part), "no `{part}` in:\n{said}"));
    }
}

#[test]
fn the_door_is_told_in_words_with_what_it_was_made_of() {
    let folder = Folder::with(DOOR);
    let page = Page::of(&folder, "", 0);
    page.says("", &["A supervisor exists.", "But 2 events can never happen", "Never enabled Door.latch"]);
    page.says("objectives", &["a marked state can be reached, without leaving the mode.", "Declared as @"]);
    page.says("changes", &["What the modes changed", "Door.latch is always disabled"]);
    page.says("inputs", &[concat!("cifmodal ", env!("CARGO_PKG_VERSION")), "cifmodal synthesize model.cif -o out.cif"]);
    assert!(!page.0.contains("://") && !page.0.contains("Left out"));
    Page::of(&folder, "--ignore-modes", 0).says("", &["The model's modes were not enforced"]);
}

#[test]
fn a_hash_is_that_of_the_bytes_on_disk() {
    let folder = Folder::with("import \"empty.cif\"; plant P: location: initial; marked; end");
    folder.write("empty.cif", "\u{feff}");
    let of_a_byte_order_mark = "f1945cd6c19e56b3c1c78943ef5ec18116907a4ca1efc40a57d48ab1db7adfc5";
    Page::of(&folder, "", 0).says("inputs", &[&format!("read empty.cif {of_a_byte_order_mark}"), "wrote out.cif"]);
}

#[test]
fn each_event_has_all_that_restricts_it_on_both_engines() {
    let page = Page::of(&Folder::with(PRESS), "", 0);
    page.says(
        "events",
        &[
            "Motor.c_on Plant Motor in off: edge c_on goto on; model.cif:6:34",
            "Requirements Motor.c_on needs guard_closed model.cif:10:13 Motor.c_on needs guard_closed or clear model.cif:11:13",
            "Synthesis adds the guard not Motor.broken",
            "Requirements none names it Synthesis adds nothing beyond the above",
            "Requirements Once edge Motor.c_boost when clear; model.cif:13:46",
            "the above allow it, but its step would leave a range",
        ],
    );
    page.says(
        "requirements",
        &["Of 3 requirements, 2 found needed and 1 redundant", "It is implied by: requirement invariant on Motor.c_on"],
    );
    page.says("faults", &["Motor.broken costly loses 8 states, and no event"]);
    page.says("controller", &["violated finite response", "The cycle: Step Event Leads to 1"]);
    let explicit = Page::of(&Folder::with(DOOR), "--engine explicit", 0);
    explicit.says("events", &["Door.latch never enabled", "has an edge for it only where it is safe"]);
    explicit.says("controller", &["finite response"]);
}

#[test]
fn what_has_no_time_is_marked_and_the_supervisor_is_the_same() {
    let folder = Folder::with(PRESS);
    folder.run("synthesize model.cif -o plain.cif").exits(0);
    let page = Page::of(&folder, "--report-time 0", 0);
    for section in ["objectives", "changes", "drawing", "events", "requirements", "faults", "controller"] {
        page.says(section, &["Left out: ", "--report-time"]);
    }
    page.says("events", &["Synthesis adds the guard not Motor.broken"]);
    assert_eq!(folder.read("out.cif"), folder.read("plain.cif"));
}

#[test]
fn an_empty_supervisor_has_its_conflict_its_warnings_and_the_automata_that_it_names() {
    let folder = Folder::with(
        "controllable spare; input int[0..63] a, b, c, d, e, f;
         plant Tank: uncontrollable u_fill; location low: initial; marked; edge u_fill goto high; location high: marked; end
         requirement not Tank.high;",
    );
    let page = Page::of(&folder, "", 1);
    page.says("", &["No supervisor exists."]);
    page.says(
        "empty",
        &[
            "not Tank.high model.cif:3:22",
            "All 6.9 × 1010 (68,719,476,736) initial states are lost",
            "1 Tank.u_fill Tank = high",
        ],
    );
    page.says("warnings", &["unused spare is an event that nothing uses"]);
    page.says("drawing", &["plant Tank", "u_fill"]);
}
