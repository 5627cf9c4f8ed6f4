//! What the report says. How it looks is tested in a browser, by `browser/`.

use crate::support::Folder;

const DOOR: &str = include_str!("../cif-examples/door.cif");
const PRESS: &str = "
@@mode:each(Motor.broken) @@fault(Motor.broken)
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
    page.says("", &["A supervisor exists.", "2 events can never happen", "Never enabled Door.latch"]);
    page.says("objectives", &["a marked state can be reached, without leaving the mode.", "Declared as @"]);
    page.says("changes", &["What the modes changed", "Door.latch is always disabled"]);
    page.says("inputs", &[concat!("cifmodal ", env!("CARGO_PKG_VERSION")), "cifmodal synthesize model.cif -o out.cif"]);
    assert!(!page.0.contains("://") && !page.0.contains("Left out"));
    Page::of(&folder, "--ignore-modes", 0).says("", &["not enforced the modes"]);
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
    page.says("controller", &["violated finite response", "The loop: Step Event Leads to 1"]);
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
            "removes all 6.9 × 1010 (68,719,476,736) initial states",
            "1 Tank.u_fill Tank = high",
        ],
    );
    page.says("warnings", &["unused spare is an event that nothing uses"]);
    page.says("drawing", &["plant Tank", "u_fill"]);
}

const VALVE: &str = "plant Act: uncontrollable fail, repair; disc bool broken;
      location: initial; marked; edge fail when not broken do broken := true; edge repair when broken do broken := false; end
    plant Valve: uncontrollable open; controllable close;
      location shut: initial; marked; edge open goto ajar; location ajar: edge close when not Act.broken goto shut; end";

#[test]
fn the_verdict_is_green_only_if_nothing_is_violated_fatal_left_out_or_allowed() {
    let is_green = |page: &Page| page.0.contains("class=\"verdict fine\"");
    let plain = Page::of(&Folder::with(VALVE), "--allow blocking", 0);
    assert!(is_green(&plain));
    plain.says("signature", &["nothing was allowed"]);

    let dead_end = include_str!("../cif-examples/paper/dead_end.cif");
    for (model, options, finding, section) in [
        (
            include_str!("../cif-examples/controller/belt.cif").into(),
            "",
            "violated as a controller: finite response",
            "controller",
        ),
        (
            format!("@@nonblocking(each: Act.broken, faults: 0)\n{VALVE}"),
            "",
            "fatal no supervisor can tolerate Act.broken",
            "faults",
        ),
        (VALVE.into(), "--report-time 0", "left out some or all of the verdicts as a controller", "controller"),
        (dead_end.into(), "", "allowed blocking", "warnings"),
        (format!("controllable spare;\n{VALVE}"), "--allow unused", "allowed unused", "warnings"),
    ] {
        let page = Page::of(&Folder::with(&model), options, 0);
        assert!(!is_green(&page) && page.0.matches(&format!("href=\"#{section}\"")).count() >= 3, "{model}");
        ["", "signature"].iter().for_each(|part| page.says(part, &[finding]));
    }
    Page::of(&Folder::with(dead_end), "", 0).says("warnings", &["allowed: blocking the declared objectives hold"]);
}

#[test]
fn the_section_on_faults_starts_with_what_this_supervisor_covers() {
    let page = Page::of(&Folder::with(format!("@@nonblocking(each: Act.broken, faults: 0)\n{VALVE}")), "", 0);
    page.says(
        "faults",
        &[
            "Faults What this supervisor covers It guarantees objective \"model.cif:1:1\" only while there is no fault",
            "Not covered at all Act.broken",
        ],
    );
    let options = Page::of(&Folder::with(include_str!("../cif-examples/product_line.cif")), "", 0);
    assert!(!options.0.contains("id=\"faults\""));
}

#[test]
fn the_advice_for_a_mode_without_a_marked_state_stands_beside_it_and_works() {
    let plants = "plant Stop: uncontrollable push, free; location up: initial; marked; edge push goto held; location held: edge free goto up; end
        plant Motor: controllable on, off; location idle: initial; marked; edge on goto running; location running: edge off goto idle; end
        plant Gate: uncontrollable move;
          location shut: initial; marked; edge move when Motor.running and Stop.up goto ajar; location ajar: edge move when Motor.running and Stop.up goto shut; end
        requirement Motor.on needs Stop.up;";
    let folder = Folder::with(format!("@@mode(stopped: Stop.held)\n{plants}"));
    let line = "@@nonblocking(name: \"stopped\", within: Stop.held, marking: \"*, -Stop, -Gate\")";
    let page = Page::of(&folder, "", 1);
    ["empty", "objectives"].iter().for_each(|section| page.says(section, &[line]));

    let errors = folder.run("synthesize model.cif").errors;
    let pasted = Vec::from_iter(errors.lines().map(str::trim).filter(|line| line.starts_with("@@"))).join("\n");
    folder.write("model.cif", format!("{pasted}\n{plants}"));
    assert_eq!(folder.run("synthesize model.cif --must-enable * --deny-warnings --json").exits(0).count("states"), 8);
}
