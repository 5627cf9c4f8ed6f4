//! Exit statuses, streams, files, limits, and the options of ESCET.

use std::fs;

use crate::support::{Folder, assert_snapshot};

const DOOR: &str = include_str!("../cif-examples/door.cif");
const SLUICE: &str = include_str!("../cif-examples/sluice.cif");
const HOPELESS: &str = "plant P: uncontrollable u; location a: initial; marked; edge u goto b; location b; end";
const WITH_WARNING: &str = "@@none plant P: location: initial; marked; end";

#[test]
fn the_exit_status_tells_the_kind_of_answer() {
    for (model, synthesis, check) in [(WITH_WARNING, 0, 0), (DOOR, 0, 1), (HOPELESS, 1, 1), ("plant P:", 2, 2)] {
        Folder::with(model).run("synthesize model.cif").exits(synthesis);
        Folder::with(model).run("check model.cif").exits(check);
    }
}

#[test]
fn mistakes_get_an_error_with_a_way_out() {
    let folder = Folder::with(DOOR);
    folder
        .write("twice.cif", "plant P:\n  controllable c;\n  location: initial; marked;\n    edge c;\n    edge c;\nend");
    folder.write("bare.cif", "controllable c;");
    folder.write("typo.cif", "@@mdoe(calm: true)\nimport \"model.cif\";");
    let mistakes =
        ["twice.cif", "bare.cif", "typo.cif", "model.cif -o no/out.cif", "model.cif -o .", "model.cif -s 1st"];
    let errors = mistakes.map(|arguments| folder.run(&format!("synthesize {arguments}")).exits(2).transcript());
    assert_snapshot("command_line_errors", &errors.join("\n"));
    folder.run("synthesize absent.cif").exits(2).says("absent.cif");
    folder.run("synthesize model.cif --timeout soon").exits(2).says("expected seconds");
    folder.run("synthesize model.cif --max-memory lots").exits(2).says("expected a size");
    assert_eq!(folder.names(), ["bare.cif", "model.cif", "twice.cif", "typo.cif"]);
}

#[test]
fn json_is_alone_on_standard_output() {
    let noisy = "synthesize model.cif --json --stats=ctrl-sys-states,timing,max-memory -m debug --edge-workset=on";
    for (model, result) in [(WITH_WARNING, "supervisor"), (HOPELESS, "empty")] {
        assert_eq!(Folder::with(model).run(noisy).says("note:").json["result"], result);
    }
    for command in ["check", "modes"] {
        assert_eq!(
            Folder::with(WITH_WARNING).run(&format!("{command} model.cif --json")).says("none").count("states"),
            1
        );
    }
    assert_eq!(Folder::with("plant P:").run("synthesize model.cif --json").exits(2).json["result"], "error");
}

#[test]
fn a_run_without_a_supervisor_leaves_an_older_file_untouched() {
    for (model, status) in [(HOPELESS, 1), (WITH_WARNING, 2)] {
        for engine in ["symbolic", "explicit"] {
            let folder = Folder::with(model);
            folder.write("out.cif", "older");
            folder.run(&format!("synthesize model.cif -o out.cif --deny-warnings --engine {engine}")).exits(status);
            assert_eq!((folder.read("out.cif").as_str(), folder.names().len()), ("older", 2));
        }
    }
}

#[test]
fn the_output_never_overwrites_an_input() {
    let folder = Folder::with("import \"door.cif\";");
    folder.write("door.cif", DOOR);
    #[cfg(unix)]
    std::os::unix::fs::symlink("door.cif", folder.path("link.cif")).unwrap();
    let targets =
        Vec::from_iter(["model.cif", "./model.cif", "door.cif"].into_iter().chain(cfg!(unix).then_some("link.cif")));
    for (command, target) in targets.iter().flat_map(|target| [("synthesize", target), ("product", target)]) {
        folder.run(&format!("{command} model.cif -o {target}")).exits(2).says("own files");
    }
    fs::hard_link(folder.path("door.cif"), folder.path("twin.cif")).unwrap();
    folder.run("synthesize model.cif -o twin.cif");
    assert_eq!([folder.read("model.cif"), folder.read("door.cif")], ["import \"door.cif\";", DOOR]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_message() {
    Folder::with(DOOR).run("synthesize model.cif -o /dev/full").exits(2).says("No space left");
}

#[test]
fn a_closed_pipe_is_an_error_message() {
    let folder = Folder::with(DOOR);
    // A child of another test may hold the reading end for a moment, so a write can still succeed.
    let refusal = |arguments| {
        let attempts = (0..20).map(|_| {
            let writer = std::io::pipe().unwrap().1;
            crate::support::Run::from(folder.command(arguments).stdout(writer).output().unwrap())
        });
        attempts.into_iter().find(|run| !run.errors.is_empty()).unwrap()
    };
    for arguments in ["synthesize model.cif", "check model.cif --json", "modes model.cif", "man", "completions bash"] {
        refusal(arguments).exits(2).says("standard output");
    }
}

/// Multiplication has no small decision diagram, and the states are too many to list.
const HUGE: &str =
    "plant P: controllable c, d; disc int[0..30000] x, y, z; location: initial; marked x * y mod 30001 = z;
    edge c do x := (x * y + z + 1) mod 30001; edge d do y := (y * z + x) mod 30001, z := (z + 1) mod 30001; end";

#[test]
fn a_limit_stops_the_run_and_says_which() {
    let folder = Folder::with(HUGE);
    for command in ["synthesize", "synthesize --engine explicit", "check"] {
        folder.run(&format!("{command} model.cif --timeout 0.05")).exits(3).says("--timeout");
        folder.run(&format!("{command} model.cif --max-memory 4M")).exits(3).says("memory");
    }
    assert_eq!(folder.names(), ["model.cif"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_partial_file() {
    // Writing all of this would take long enough for the signal to arrive.
    let name = "long".repeat(4000);
    let folder = Folder::with(format!(
        "plant P: controllable c; disc int[0..99999] {name}; location: initial; marked; edge c do {name} := {name} + 1; end"
    ));
    folder.write("out.cif", "older");
    let mut child = folder.command("synthesize model.cif --engine explicit -o out.cif").spawn().unwrap();
    while folder.names().len() == 2 {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it was seen writing");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.names(), ["model.cif", "out.cif"]);
    assert_eq!(folder.read("out.cif"), "older");
}

#[test]
fn the_output_is_the_same_on_every_run_and_from_any_folder() {
    let folder = Folder::with("@@nonblocking(goal: Goal.flood)\nimport \"sluice.cif\";");
    folder.write("sluice.cif", SLUICE);
    fs::create_dir(folder.path("below")).unwrap();
    for engine in ["symbolic", "explicit"] {
        let command = || folder.command(&format!("synthesize --engine {engine} -o"));
        let written = |place, model: &std::path::Path| {
            let output = command().arg(folder.path("out.cif")).arg(model).current_dir(folder.path(place)).output();
            assert!(output.unwrap().status.success());
            folder.read("out.cif")
        };
        let first = written(".", "model.cif".as_ref());
        assert_eq!(first, written(".", "model.cif".as_ref()));
        assert_eq!(first, written("below", "../model.cif".as_ref()));
        assert_eq!(first, written("below", &folder.path("model.cif")));
    }
}

#[test]
fn names_follow_the_options_of_escet() {
    let folder = Folder::with(DOOR);
    let states = folder.run("synthesize model.cif --json").count("states");
    for (options, file, expected) in [
        ("-s boss", "model.ctrlsys.cif", "supervisor automaton boss:"),
        ("--sup-name=plant", "model.ctrlsys.cif", "supervisor automaton $plant:"),
        ("-n site.hall", "model.ctrlsys.cif", "group hall:"),
        ("--engine explicit -n boss", "model_boss.cif", "supervisor automaton boss:"),
    ] {
        folder.run(&format!("synthesize model.cif {options}")).exits(0);
        assert!(folder.read(file).contains(expected), "{}", folder.read(file));
        let closed_loop = if options.contains("explicit") { "model.cif --supervisor" } else { "" };
        assert_eq!(folder.run(&format!("check {closed_loop} {file} --json")).exits(0).count("states"), states);
    }
    folder.run("synthesize model.cif -s Door").exits(0).says("Door2");
}

#[test]
fn the_output_mode_and_statistics_decide_what_is_printed() {
    let folder = Folder::with(WITH_WARNING);
    assert_eq!(folder.run("synthesize model.cif -m error").transcript(), "[exit 0]\n");
    assert_eq!(folder.run("synthesize model.cif -m warning").says("is unknown").output, "");
    folder.run("synthesize model.cif -m error --deny-warnings").exits(2);
    let run = folder.run("synthesize model.cif --forward-reach=on --stats=ctrl-sys-states,timing,max-memory");
    assert!(run.says("reading").says("Peak memory").output.contains("Controlled system: exactly 1 state."));
    folder.run("synthesize model.cif --stats=weather").exits(2).says("ctrl-sys-states");
}

#[test]
fn tuning_options_get_one_note_and_change_nothing() {
    let folder = Folder::with(SLUICE);
    folder.run("synthesize model.cif -o plain.cif").exits(0);
    let run =
        folder.run("synthesize model.cif -o tuned.cif -r reverse-model --edge-granularity=per-edge --bdd-table=1000");
    assert_eq!(run.exits(0).says("--var-order").says("--bdd-table").errors.lines().count(), 1);
    assert_eq!(folder.read("plain.cif"), folder.read("tuned.cif"));
}

#[test]
fn guards_take_the_normal_form_that_was_asked_for() {
    let folder = Folder::with(
        "plant P: controllable go; disc bool a in any, b in any, c in any, d in any;
           location here: initial; marked; edge go goto there; location there: marked a and b or c and d; end",
    );
    for (form, conjunctions, disjunctions) in [("dnf", 2, 1), ("cnf", 3, 4)] {
        folder.run(&format!("synthesize model.cif -o out.cif -t {form}")).exits(0);
        let written = folder.read("out.cif");
        let guard = &written[written.find("supervisor automaton").unwrap()..];
        assert_eq!([" and", " or"].map(|word| guard.matches(word).count()), [conjunctions, disjunctions], "{guard}");
    }
}

#[test]
fn completions_and_the_manual_know_the_commands() {
    for arguments in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = Folder::with("").run(arguments).exits(0).output.replace("\\-", "-");
        assert!(["synthesize", "check", "maximal", "forward-reach"].iter().all(|word| text.contains(word)), "{text}");
    }
}
