//! `simulate`, from a file.

use crate::support::{Folder, assert_snapshot};

const PRESS: &str = "@@mode(powered: power)
input bool power; input int[0..3] load;
initial load = 0;
plant invariant load != 3;
plant Press: controllable lower, lift, jam; uncontrollable hit;
  location up: initial; marked; edge lower when power goto down; edge jam goto stuck;
  location down: edge hit goto flat; edge hit goto bent;
  location flat: edge lift goto up;
  location bent: edge lift goto up;
  location stuck: edge lift when not power goto up;
end
requirement Press.lower needs load > 0;
";

#[test]
fn a_session_shows_each_answer() {
    let script = "start power = true\nstate\nenabled\nwhy Press.lower\nwhy Press.jam\nset load 1 // a part\nsettle\nwhy Press.hit\n\
                  Press.hit\nback\nPress.hit 2\nexpect Press.bent and load < 2\nstate press\nsave done.txt\nset load 3\nstate\n";
    let folder = Folder::with(PRESS);
    let transcript = folder.pipe("simulate model.cif", script).transcript();
    assert_snapshot("simulate_session", &(transcript + &folder.read("done.txt")));
    folder.pipe("simulate model.cif --engine explicit", &folder.read("done.txt").replace('\n', "\r\n")).exits(0);
}

#[test]
fn a_refused_step_ends_with_1_and_a_line_that_is_not_understood_with_2() {
    let folder = Folder::with(PRESS);
    for refused in [
        "Press.lift",
        "back",
        "expect power",
        "expect 1 div load = 0",
        "expect enabled Press.lower",
        "Press.jam 2",
        "start load = 1",
    ] {
        assert!(
            folder.pipe("simulate model.cif", &format!("\n{refused}\nnonsense")).exits(1).output.contains("line 2"),
            "{refused}"
        );
    }
    let unclear = [
        "Press.lfit",
        "power",
        "set load 4",
        "set Press up",
        "expect load",
        "expect nobody",
        "why",
        "settle now",
        "Press.jam 0",
    ];
    for line in unclear {
        folder.pipe("simulate model.cif", &format!("state\n{line}")).exits(2).says("<stdin>:2:1");
    }
}

#[test]
fn a_cycle_of_commands_does_not_settle() {
    let folder = Folder::with(
        "plant P: controllable go, on, off; location a: initial; marked; edge go goto b;
        location b: marked; edge on goto c; location c: edge off goto b; end",
    );
    let run = folder.pipe("simulate model.cif", "settle").exits(1);
    assert!(
        run.output.contains("P.on") && run.output.contains("P.off") && !run.output.contains("P.go"),
        "{}",
        run.output
    );
}

#[test]
fn given_supervisors_restrict_and_requirements_watch() {
    let folder = Folder::with(PRESS);
    folder.write("sup.cif", "import \"model.cif\"; supervisor invariant not Press.stuck;");
    let run =
        folder.pipe("simulate model.cif --supervisor sup.cif", "why Press.jam\nset power true\nPress.lower").exits(1);
    assert!(
        run.output.contains("it would violate supervisor invariant")
            && run.output.contains("this violates requirement"),
        "{}",
        run.output
    );
}

#[test]
fn a_step_that_leaves_a_range_is_not_disabled() {
    let folder = Folder::with(
        "plant P: controllable go; disc int[0..1] x; location: initial; marked; edge go do x := x + 1; end
         supervisor S: location: initial; marked; edge P.go; end",
    );
    for engine in ["symbolic", "explicit"] {
        let run = |script| folder.pipe(&format!("simulate model.cif --engine {engine}"), script);
        for script in ["settle", "P.go\nP.go", "P.go\nexpect disabled P.go"] {
            let output = run(script).exits(1).output;
            assert!(output.contains("P.go is enabled, but violates range of P.x"), "{output}");
        }
        run("P.go\nexpect enabled P.go").exits(0);
    }
}
