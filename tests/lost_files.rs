//! No file is lost to a mistake on the command line, and text is read as it was saved.

use std::fs;

use crate::support::Folder;

const LAMP: &str = "plant Lamp: controllable flip; location on: initial; marked; edge flip goto off; location off: edge flip goto on; end\n";

#[test]
fn only_a_model_gets_a_name_that_ends_in_cif() {
    let folder = Folder::with(LAMP);
    folder.write("reqs.cif", "// mine");
    for command in
        ["synthesize --report reqs.cif model.cif", "graph -o reqs.cif model.cif", "graph -o new.CIF model.cif"]
    {
        folder.run(command).exits(2).says("is for a model");
    }
    folder.pipe("simulate model.cif", "save reqs.cif").exits(2).says("is for a model");
    assert_eq!((folder.read("reqs.cif"), folder.names().len()), ("// mine".into(), 3));
}

#[test]
fn a_default_name_that_people_choose_too_is_replaced_only_if_a_tool_wrote_it() {
    for (command, name) in
        [("synthesize model.cif --engine explicit", "model_sup.cif"), ("product model.cif", "model_product.cif")]
    {
        let folder = Folder::with(LAMP);
        folder.run(command).exits(0);
        folder.run(command).exits(0);
        folder.write(name, "supervisor automaton sup:\n  @state(Lamp: \"on\")\n  location s1: initial; end");
        folder.run(command).exits(0);
        folder.write(name, "// Checked by cifmodal on Monday\nsupervisor Mine: location: initial; end");
        folder.run(command).exits(2).says(&format!("-o {name}"));
        assert!(folder.read(name).contains("Mine"));
        folder.run(&format!("{command} -o {name}")).exits(0);
    }
}

#[test]
fn a_failure_says_that_an_older_output_still_stands() {
    let folder = Folder::with(LAMP);
    for _ in 0..2 {
        assert_eq!(folder.run("synthesize model.cif").exits(0).errors, "");
    }
    for (more, status) in [("marked false;", 1), ("plant", 2)] {
        folder.write("model.cif", format!("{LAMP}{more}"));
        folder.run("synthesize model.cif").exits(status).says("older model.ctrlsys.cif still stands");
        assert!(!folder.run("synthesize model.cif -o new.cif").exits(status).errors.contains("older"));
    }
}

#[test]
fn saved_runs_replace_and_remove_only_their_own_kind() {
    let rule = "requirement Lamp.flip needs false;\n";
    let folder = Folder::with(format!("{LAMP}{}", rule.repeat(3)));
    folder.write("run1.txt", "// mine");
    folder.run("check model.cif --save-runs .").exits(1);
    assert_eq!(folder.names(), ["model.cif", "run1.txt", "run2.txt", "run3.txt", "run4.txt"]);
    folder.write("run4.txt", format!("expect Lamp.on\n{}", folder.read("run4.txt")));
    folder.write("model.cif", format!("{LAMP}{rule}"));
    folder.run("check model.cif --save-runs .").exits(1);
    assert_eq!(folder.names(), ["model.cif", "run1.txt", "run2.txt", "run4.txt"]);
    assert_eq!(folder.read("run1.txt"), "// mine");
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_file_is_utf8_or_what_its_byte_order_mark_says() {
    let (folder, model) = (Folder::with(""), format!("@mode(\"café\") alg bool a = true;\n{LAMP}"));
    let run = |bytes: &[u8]| {
        fs::write(folder.path("model.cif"), bytes).unwrap();
        folder.run("synthesize model.cif")
    };
    let clean = run(model.as_bytes()).exits(0);
    assert!(clean.output.contains("\"café\""));
    assert_eq!(run(&[b"// na\xefve\n", model.as_bytes()].concat()), clean);
    assert_eq!(run(&utf16(&format!("\u{feff}{model}"))), clean);
    run(&Vec::from_iter(model.chars().map(|letter| letter as u8))).exits(0).says("Windows-1252").says("model.cif:1:11");
    run(&[b"\xa0", model.as_bytes()].concat()).exits(2).says("not UTF-8");
    run(&utf16(&model)).exits(2).says("UTF-16 without a byte-order mark");
}

#[test]
fn a_scenario_is_decoded_as_a_model_is() {
    let folder = Folder::with(LAMP);
    for (mark, status) in [("\u{feff}", 1), ("", 2)] {
        fs::write(folder.path("run.txt"), utf16(&format!("{mark}Lamp.flip\r\nexpect Lamp.on\r\n"))).unwrap();
        let output =
            folder.command("simulate model.cif").stdin(fs::File::open(folder.path("run.txt")).unwrap()).output();
        crate::support::Run::from(output.unwrap()).exits(status);
    }
}

#[test]
fn a_time_limit_holds_after_a_scenario_was_saved() {
    let folder = Folder::with(LAMP);
    let mut command = folder.command("simulate model.cif --timeout 1");
    let piped = std::process::Stdio::piped;
    let mut child = command.stdin(piped()).stdout(piped()).stderr(piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    std::io::Write::write_all(&mut input, b"save run.txt\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(windows)]
#[test]
fn an_output_that_another_program_has_open_stays_whole() {
    use std::os::windows::fs::OpenOptionsExt;

    const SHARE_READ: u32 = 1;
    const SHARE_WRITE: u32 = 2;
    let folder = Folder::with("plant P: location: initial; marked; end");
    let outputs = ["out.cif", "report.html"];
    for (name, sharing) in outputs.into_iter().flat_map(|it| [(it, SHARE_READ), (it, SHARE_READ | SHARE_WRITE)]) {
        outputs.iter().for_each(|name| folder.write(name, "older"));
        let open = std::fs::File::options().read(true).share_mode(sharing).open(folder.path(name)).unwrap();
        let run = || folder.run("synthesize model.cif -o out.cif --report report.html");
        run().exits(2).says(name).says("close any program");
        assert_eq!(folder.names(), ["model.cif", "out.cif", "report.html"]);
        assert_eq!(outputs.map(|name| folder.read(name)), ["older"; 2]);
        drop(open);
        run().exits(0);
    }
}
