//! What messages and summaries say of a likely slip, and that their advice works.

use crate::support::Folder;

const BRIDGE: &str = "input bool ship;
plant Deck: controllable open, close;
  location shut: initial; marked; edge open goto ajar; location ajar: marked; edge close goto shut; end
plant Stop: uncontrollable push, release;
  location free: initial; marked; edge push goto held; location held: edge release goto free; end
requirement Deck.close needs not ship;
";

/// The text between the last `start` and the next backtick or line end.
fn after<'a>(text: &'a str, start: &str) -> &'a str {
    text.rsplit_once(start).unwrap_or_else(|| panic!("{text}")).1.split(['`', '\n']).next().unwrap()
}

#[test]
fn a_marking_that_drops_marker_predicates_gets_a_warning() {
    let grouped = "group G: marked A.a; plant A: controllable e; location a: initial; marked; edge e goto b; location b: marked; end end";
    for (rest, listed) in [
        (format!("{BRIDGE}marked Deck.shut; plant invariant Deck.close needs false;"), "Deck"),
        (grouped.into(), "G.A"),
    ] {
        let model =
            |marking: &str| format!("@@allow(\"idle-event\", \"blocking\") @@nonblocking(marking: {marking})\n{rest}");
        let folder = Folder::with(model(&format!("\"{listed}\"")));
        let warned = folder.run("synthesize model.cif --json").exits(0);
        assert_eq!(warned.json["warnings"][0]["code"], "dropped-marker-predicates");
        folder.run("synthesize model.cif --deny-warnings --ignore-modes").exits(0);
        let [kept, dropped] = ["count, write `marking: ", "purpose, write `marking: "].map(|start| {
            folder.write("pasted.cif", model(after(&warned.errors, start)));
            folder.run("synthesize pasted.cif --json --deny-warnings").exits(0).count("states")
        });
        assert_eq!((kept * 2, dropped), (warned.count("states"), warned.count("states")));
    }
    Folder::with(format!("@@nonblocking(marking: \"Deck\")\n{BRIDGE}"))
        .run("synthesize model.cif --deny-warnings")
        .exits(0);
}

#[test]
fn a_remedy_says_what_it_gives_up() {
    let rest = format!(
        "{BRIDGE}marked Bell.quiet; requirement Bell.hush needs Stop.free;
         plant Horn: controllable on, off; location still: initial; marked; edge on goto loud; location loud: edge off goto still; end
         plant Bell: uncontrollable ring; controllable hush;
           location quiet: initial; marked; edge ring goto loud; location loud: marked; edge hush goto quiet; end"
    );
    let folder = Folder::with(format!("@@mode(stop: Stop.held)\n{rest}"));
    let run = folder.run("synthesize model.cif").exits(1).says("no supervisor would exist");
    let run = run.says("also leaves out the marker predicates of the top level");
    folder.write("pasted.cif", format!("@@nonblocking({} @@nonblocking\n{rest}", after(&run.errors, "@@nonblocking(")));
    folder.run("synthesize pasted.cif --deny-warnings --must-enable *").exits(0);
}

#[test]
fn an_objective_with_a_goal_is_not_told_to_get_one() {
    let folder = Folder::with(format!("@@nonblocking(within: Deck.ajar, goal: Deck.shut)\n{BRIDGE}"));
    folder.run("synthesize model.cif").says("weaken the `goal`");
}

#[test]
fn a_denied_warning_hides_no_violation() {
    let folder = Folder::with(BRIDGE);
    folder.write("unused.cif", "import \"model.cif\"; plant P: disc bool b; location: initial; marked; end");
    for arguments in ["model.cif --maximal", "unused.cif"] {
        let run = folder.run(&format!("check {arguments} --deny-warnings")).exits(1).says("warning");
        assert!(
            run.output.contains("violated  requirement") && run.output.contains("uncontrolled plant"),
            "{}",
            run.output
        );
        assert_eq!(
            folder.run(&format!("check {arguments} --deny-warnings --json")).exits(1).json["result"],
            "violated"
        );
    }
    folder.run("synthesize unused.cif -o sup.cif").exits(0);
    assert_eq!(folder.run("check sup.cif --deny-warnings").exits(2).says("--allow unused").output, "");
    assert!(!folder.run("check sup.cif").exits(0).output.contains("uncontrolled"));
}

#[test]
fn a_plant_that_the_supervisor_does_not_know_gets_a_warning() {
    let folder = Folder::with(BRIDGE);
    folder.run("synthesize model.cif -o sup.cif").exits(0);
    folder.write(
        "model.cif",
        format!("{BRIDGE}plant Lock: controllable turn; location: initial; marked; edge turn; end"),
    );
    let run = folder.run("check model.cif --supervisor sup.cif --json").exits(0).says("`Lock` of the model");
    assert_eq!(run.json["warnings"][0]["code"], "other-plant");
    folder.write("own.cif", "import \"model.cif\"; supervisor invariant Deck.close needs not ship;");
    folder.run("check model.cif --supervisor own.cif --deny-warnings --allow duplicate-invariant").exits(0);
}

#[test]
fn a_trace_on_one_line_has_the_inputs_that_it_starts_with() {
    let text = Folder::with(format!("{BRIDGE}initial ship;")).run("requirements model.cif").exits(0).output;
    assert!(text.contains("after Deck.open, from an initial state with ship = true"), "{text}");
}

#[test]
fn a_second_file_that_is_no_model_gets_a_hint() {
    let folder = Folder::with(BRIDGE);
    folder.run("synthesize model.cif -o sup.cif").exits(0);
    folder.run("check model.cif sup.cif").exits(2).says("`--supervisor sup.cif`");
    folder.write("steps.txt", "set ship true");
    folder.run("simulate model.cif steps.txt").exits(2).says("`< steps.txt`");
}

#[test]
fn no_command_of_a_scenario_is_skipped() {
    let folder = Folder::with(BRIDGE);
    folder.pipe("simulate model.cif", "Deck.open\nquit\nexpect Deck.shut").exits(2).says("after `quit`");
    assert!(
        folder
            .pipe("simulate model.cif", "Deck.open\nquit\n// done\n")
            .exits(0)
            .output
            .ends_with("The scenario passed.\n")
    );
    assert!(!folder.pipe("simulate model.cif", "expect Deck.ajar").exits(1).output.contains("passed"));
}
