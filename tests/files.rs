//! Outputs, the paths that name them, and limits on the whole process.

use std::fs;

use crate::support::Folder;

const LAMP: &str = "plant Lamp: controllable flip; location: initial; marked; edge flip; end";
/// Any work on it ends in a limit, so a message about a file came before the work.
const HOPELESS: &str =
    "plant P: controllable c; disc int[0..9] x; location: initial; marked; edge c do x := x + 1; end";
const NO_ROOM: &str = "--engine explicit --max-states 1";

#[test]
fn a_read_only_output_is_refused_before_the_work() {
    let folder = Folder::with(HOPELESS);
    folder.run(&format!("synthesize model.cif -o out.cif {NO_ROOM}")).exits(3);
    folder.write("out.cif", "older");
    let mut permissions = fs::metadata(folder.path("out.cif")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("out.cif"), permissions).unwrap();
    folder.run(&format!("synthesize model.cif -o out.cif {NO_ROOM}")).exits(2).says("it is read-only");
    assert_eq!(folder.read("out.cif"), "older");
}

#[test]
fn paths_and_statistics_are_spelt_as_in_escet() {
    let folder = Folder::with("");
    fs::create_dir(folder.path("made")).unwrap();
    folder.write("made/lamp.cif", LAMP);
    let run = folder.run(r"synthesize made\lamp.cif -o made\out.cif --stats=CTRL_SYS_STATES,").exits(0);
    assert!(run.output.contains("exactly 1 state") && folder.read("made/out.cif").contains("supervisor"));
    folder.run(r"synthesize made\lamp.cif").exits(0);
    assert_eq!(folder.read("made/lamp.ctrlsys.cif"), folder.read("made/out.cif"));
    folder.run("synthesize made/lamp.cif -o gone/../out.cif").exits(0);
    folder.run(r"synthesize made/lamp.cif -o gone\out.cif").exits(2).says("folder does not exist");
    folder.run("synthesize made/lamp.cif -o gone/").exits(2).says("folder");
    assert_eq!(folder.names(), ["made", "model.cif", "out.cif"]);
}

#[test]
fn the_xml_form_is_refused_by_name() {
    let folder = Folder::with(LAMP);
    folder.write("lamp.cifx", "<?xml version=\"1.0\"?>");
    folder.write("importer.cif", "import \"lamp.cifx\";");
    for command in ["synthesize model.cif -o out.CIFX", "synthesize lamp.cifx", "check importer.cif"] {
        folder.run(command).exits(2).says("the XML form of CIF");
    }
    assert_eq!(folder.names(), ["importer.cif", "lamp.cifx", "model.cif"]);
}

#[test]
fn places_and_names_are_unambiguous_and_readable() {
    let folder = Folder::with(format!("@@nonblocking\nimport \"north/gate.cif\", \"south/gate.cif\";\n{LAMP}"));
    for side in ["north", "south"] {
        fs::create_dir(folder.path(side)).unwrap();
        folder.write(&format!("{side}/gate.cif"), "@@nonblocking(steps: 1)");
    }
    folder.write("north/gate.cif", "@@nonblocking(steps: 2) @@nonblocking(name: \"cafe\u{301}\u{a0}1\")");
    let objectives = folder.run("synthesize model.cif").exits(0).output;
    for name in ["\"north/gate.cif:1:1\"", "\"south/gate.cif:1:1\"", "\"model.cif:1:1\"", "\"cafe\u{301}\u{a0}1\""] {
        assert!(objectives.contains(name), "{objectives}");
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::fs::symlink;
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use super::*;

    #[test]
    fn standard_output_is_written_to_and_never_replaced() {
        let folder = Folder::with(LAMP);
        folder.run("synthesize model.cif -o out.cif").exits(0);
        for append in [true, false] {
            folder.write("log", "older\n");
            let log = fs::File::options().write(true).append(append).truncate(!append).open(folder.path("log"));
            assert!(
                folder.command("synthesize model.cif -o /dev/stdout").stdout(log.unwrap()).status().unwrap().success()
            );
            let (log, older) = (folder.read("log"), if append { "older\n" } else { "" });
            assert!(log.starts_with(&format!("{older}{}", folder.read("out.cif"))) && log.contains("Wrote"), "{log}");
        }
    }

    #[test]
    fn a_dangling_link_is_followed() {
        let folder = Folder::with(LAMP);
        for (target, link) in
            [("real", "bare"), ("real.cif", "link.cif"), ("gone/real.cif", "lost.cif"), ("loop.cif", "loop.cif")]
        {
            symlink(target, folder.path(link)).unwrap();
        }
        folder.run("synthesize model.cif -o bare --report real").exits(2).says("both");
        folder.run("synthesize model.cif -o link.cif").exits(0);
        assert!(folder.path("link.cif").is_symlink() && folder.read("real.cif").contains("supervisor"));
        folder.run("synthesize model.cif -o lost.cif").exits(2).says("folder does not exist");
        folder.run("synthesize model.cif -o loop.cif").exits(2).says("circle");
    }

    #[test]
    fn an_unwritable_folder_is_noticed_before_the_work() {
        // Not even the administrator can make a file here.
        let command = format!("synthesize model.cif -o /proc/self/out.cif {NO_ROOM}");
        Folder::with(HOPELESS).run(&command).exits(2).says("no file can be made in its folder");
    }

    #[test]
    fn a_report_that_fails_leaves_the_older_supervisor() {
        let folder = Folder::with(LAMP);
        folder.write("out.cif", "older");
        folder.run("synthesize model.cif -o out.cif --report /dev/full").exits(2).says("cannot write /dev/full");
        assert_eq!(folder.read("out.cif"), "older");
        assert_eq!(folder.names(), ["model.cif", "out.cif"]);
    }

    #[test]
    fn a_hangup_ends_a_run_unless_it_is_under_nohup() {
        for (starter, status) in [("nohup", 0), ("env --default-signal=HUP", 130)] {
            let folder = Folder::with(LAMP);
            assert!(Command::new("mkfifo").arg(folder.path("page")).status().unwrap().success());
            // The run waits for a reader of its report, with its supervisor staged.
            let script = format!("exec {starter} \"$0\" synthesize model.cif -o out.cif --report page");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_cifmodal")]).current_dir(folder.path(""));
            let mut child = shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            while folder.names().len() == 2 {
                assert!(child.try_wait().unwrap().is_none(), "it ended before it was seen writing");
                std::thread::sleep(Duration::from_millis(1));
            }
            Command::new("sh").args(["-c", &format!("kill -HUP {}; sleep 0.2", child.id())]).status().unwrap();
            if status == 0 {
                assert!(child.try_wait().unwrap().is_none(), "the hangup ended it");
                assert!(folder.read("page").contains("<html"));
            }
            assert_eq!(child.wait().unwrap().code(), Some(status));
            assert_eq!(folder.names().len(), if status == 0 { 3 } else { 2 });
        }
    }

    #[test]
    fn the_limit_on_memory_holds_outside_the_engine() {
        // Its 100,000 instances have no state, so only reading them takes memory.
        let level = |level: usize| {
            let instances: String = (0..10).map(|index| format!("i{index}: D{level}(); ")).collect();
            format!("group def D{}(): {instances}end\n", level + 1)
        };
        let levels: String = (0..5).map(level).collect();
        let folder = Folder::with(format!("group def D0(): const int a = 1, b = 2; end\n{levels}top: D5();\n{LAMP}"));
        folder.run("synthesize model.cif --max-memory 40M").exits(3).says("40 MiB").says("stopped at: reading");
    }
}
