//! What counts as a fault, and what `faults` claims.

use crate::support::Folder;

const GATE: &str = "input bool mains_ok, diesel_ok;
plant Gate:
  controllable open, close, latch, release;
  location shut: initial; marked; edge open goto ajar;
  location ajar: edge close goto shut; edge latch goto latched;
  location latched: edge release when not mains_ok or not diesel_ok goto ajar;
end
";

fn line_from<'a>(text: &'a str, start: &str) -> &'a str {
    text.lines().rev().find_map(|line| line.find(start).map(|at| &line[at..])).unwrap_or_else(|| panic!("{text}"))
}

#[test]
fn nothing_is_guessed_about_an_input() {
    let folder = Folder::with(format!("@@nonblocking(each: \"*_ok\", faults: 1, marking: \"Gate\")\n{GATE}"));
    for command in ["synthesize", "check", "faults"] {
        folder.run(&format!("{command} model.cif")).exits(2).says("@@fault(not mains_ok, not diesel_ok)");
    }
    // The second is the upgrade step that keeps what release 0.2.0 assumed.
    for (faults, states) in [("not mains_ok, not diesel_ok", 8), ("mains_ok, diesel_ok", 12)] {
        folder.write("declared.cif", format!("@@fault({faults})\nimport \"model.cif\";"));
        let run = folder.run("synthesize declared.cif").exits(0);
        assert!(
            run.output.contains(&format!("Faults: {faults}\nControlled system: {states} states")),
            "{}",
            run.output
        );
        folder.run("check declared.ctrlsys.cif --maximal --deny-warnings").exits(0);
    }
    for wrong in ["not mains_ok and not diesel_ok", "Gate.latched", "true"] {
        folder.write("wrong.cif", format!("@@fault({wrong})\nimport \"model.cif\";"));
        folder.run("synthesize wrong.cif").exits(2).says("not about one member");
    }
}

#[test]
fn a_written_supervisor_has_the_faults_that_it_was_made_for() {
    let folder = Folder::with(
        "@@nonblocking(each: F.b, faults: 0) @@nonblocking
         plant F: uncontrollable flip; disc bool b in any; marked b; location: initial; marked; edge flip do b := not b; end
         requirement R: initial F.b; location: initial; marked; end",
    );
    for options in ["", "--sup-namespace N"] {
        folder.run(&format!("synthesize model.cif {options}")).exits(0);
        assert!(line_from(&folder.read("model.ctrlsys.cif"), "@@fault").starts_with("@@fault(not "));
        folder.run("check model.ctrlsys.cif").exits(0);
    }
}

/// A bound on faults is the same as a `within` that counts them.
#[test]
fn a_bound_on_declared_faults_is_a_bound_on_their_count() {
    let (mut differing, part) = (0, |name: &str| {
        format!(
            "plant {name}: uncontrollable wear, fail, fix;
               location ok: initial; marked; edge wear goto worn;
               location worn: marked; edge fail goto broken;
               location broken: marked; edge fix goto ok; end\n"
        )
    });
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut atom = || {
            format!(
                "{}{}",
                ["", "not "][random.usize(..2)],
                ["A.ok", "A.broken", "B.worn", "B.ok", "i", "(n > 1)"][random.usize(..6)]
            )
        };
        let ways = String::from_iter((0..3).map(|way| format!("controllable go{way}, back{way}; ")));
        let edges = String::from_iter((0..3).map(|way| format!("edge go{way} goto out{way}; ")));
        let outs = String::from_iter((0..3).map(|way| {
            format!("location out{way}: edge back{way} when {} or {} or {} goto home;\n", atom(), atom(), atom())
        }));
        let plants = format!(
            "{}{}input bool i; input int[0..3] n;\nplant G: {ways}location home: initial; marked; {edges}\n{outs}end",
            part("A"),
            part("B")
        );
        let choices: [&[(&str, &str)]; 4] = [
            &[("A.broken", "A.broken"), ("\"A.worn, A.broken\"", "not A.ok"), ("", "false")],
            &[("not B.ok", "not B.ok"), ("B.worn, B.broken", "not B.ok")],
            &[("i", "i"), ("not i", "not i"), ("", "false")],
            &[("n = 3", "n = 3"), ("n < 2", "n < 2"), ("", "false")],
        ];
        let (declared, counted): (Vec<_>, Vec<_>) = choices.iter().map(|some| some[random.usize(..some.len())]).unzip();
        let declared = Vec::from_iter(declared.into_iter().filter(|it| !it.is_empty())).join(", ");
        let count = Vec::from_iter(counted.iter().map(|fault| format!("if {fault}: 1 else 0 end"))).join(" + ");
        let (most, mut answers) = (random.usize(..3), Vec::new());
        for head in [
            format!("@@fault({declared}) @@nonblocking(each: (A, B, i, n), faults: {most})"),
            format!("@@nonblocking(each: (A, B, i, n), within: {count} <= {most})"),
            "@@nonblocking(each: (A, B, i, n))".into(),
        ] {
            let folder = Folder::with(format!("{head} @@nonblocking\n{plants}")).shrinking(seed);
            let engine = ["symbolic", "explicit"][seed as usize % 2];
            answers.push(folder.run(&format!("explain model.cif --json --engine {engine}")).exits(0).count("states"));
        }
        assert_eq!(answers[0], answers[1], "seed {seed}: @@fault({declared}), at most {most}\n{plants}");
        differing += usize::from(answers[0] != answers[2]);
    }
    assert!(differing >= 5, "the bound made a difference to only {differing} models");
}

const DRIVES: &str = "plant def Drive(): uncontrollable fail, repair; disc bool broken;
  location: initial; marked; edge fail when not broken do broken := true; edge repair when broken do broken := false; end
A: Drive(); B: Drive(); C: Drive();
";

#[test]
fn no_more_is_claimed_than_the_plant_can_have() {
    let one_at_a_time = "plant invariant {A.fail, B.fail, C.fail} needs not (A.broken or B.broken or C.broken);";
    let folder = Folder::with(format!("@@mode:each(\"*.broken\")\n{DRIVES}{one_at_a_time}"));
    assert_eq!(folder.run("faults model.cif --json").exits(0).json["families"][0]["reachable_faults"], 1);
    let text = folder.run("faults model.cif").exits(0).output;
    assert!(
        text.contains("any one fault at a time") && text.contains("faults: 1)") && !text.contains("all 3"),
        "{text}"
    );
}

#[test]
fn the_offered_annotation_keeps_the_free_faults_covered() {
    let gate = "plant Gate: controllable open, close;
        location shut: initial; marked; edge open goto ajar; location ajar: edge close when not B.broken goto shut; end";
    let folder = Folder::with(format!("@@mode:each(\"*.broken\")\n{DRIVES}{gate}"));
    let annotation = line_from(&folder.run("faults model.cif").exits(0).output, "@@nonblocking").to_owned();
    assert!(annotation.contains("within: not B.broken") && annotation.contains("faults: 1"), "{annotation}");
    folder.write("pasted.cif", format!("{annotation}\n{DRIVES}{gate}"));
    assert_eq!(folder.run("synthesize pasted.cif --json --must-enable *").exits(0).count("states"), 16);
    folder.write(
        "worse.cif",
        format!("{annotation}\n{DRIVES}{}", gate.replace("not B.broken", "not B.broken and not C.broken")),
    );
    folder.run("synthesize worse.cif --must-enable *").exits(1);
}

#[test]
fn the_offered_annotation_is_cif_whatever_the_names_are() {
    let model = "group G:
          plant $plant: enum S = fine, $end; disc S st; uncontrollable a, r;
            location: initial; marked; edge a do st := $end; edge r do st := fine; end
          plant V: uncontrollable s, r; location $if: initial; marked; edge s goto $else; location $else: marked; edge r goto $if; end
          plant Lamp: uncontrollable s; location on: initial; marked; edge s goto off; location off: marked; edge s goto on; end
        end
        plant Tank: controllable fill, drain; location idle: initial; marked; edge fill goto full;
          location full: edge drain when G.$plant.st = G.$plant.fine and G.V.$if goto idle; end";
    let folder = Folder::with(format!("@@mode:each(G.$plant.st, G.V, G.Lamp)\n{model}"));
    let annotation = line_from(&folder.run("faults model.cif").exits(0).output, "@@nonblocking").to_owned();
    assert!(annotation.contains("G.$plant.st != G.$plant.$end and not G.V.$else"), "{annotation}");
    folder.write("pasted.cif", format!("{annotation}\n{model}"));
    folder.run("synthesize pasted.cif --must-enable *").exits(0);
}

#[test]
fn a_fault_that_two_members_show_counts_once() {
    let folder = Folder::with(
        "@@fault(Pump.failed) @@nonblocking(each: \"Pump*\", faults: 1)
        plant Pump: uncontrollable fail, fix; alg bool broken = failed;
          location ok: initial; marked; edge fail goto failed; location failed: marked; edge fix goto ok; end
        plant Tank: controllable fill, drain;
          location idle: initial; marked; edge fill goto full; location full: edge drain when Pump.ok goto idle; end",
    );
    assert_eq!(folder.run("synthesize model.cif --json").exits(0).count("states"), 2);
}

#[test]
fn a_fault_that_never_occurs_alone_is_not_just_free() {
    let folder = Folder::with(
        "@@mode:each(P.leak, P.dry)
        plant P: uncontrollable leaks, dries, fix; disc bool leak, dry;
          location: initial; marked; edge leaks do leak := true; edge dries when leak do dry := true;
            edge fix do dry := false, leak := false; end",
    );
    let run = folder.run("faults model.cif").exits(0);
    assert!(run.output.contains("never occur without another fault: P.dry\n"), "{}", run.output);
}

const PARTS: &str = "plant def Part(): uncontrollable fail, repair;
  location ok: initial; marked; edge fail goto broken; location broken: edge repair goto ok; end
Motor: Part(); Backup: Part(); Lamp: Part();
plant Deck: controllable open, close;
  location shut: initial; marked; edge open goto ajar; location ajar: edge close when Motor.ok goto shut; end
";

#[test]
fn an_excluded_fault_is_not_tolerated() {
    for field in ["within", "from"] {
        let folder = Folder::with(format!(
            "@@fault(\"*.broken\") @@nonblocking
             @@nonblocking(name: \"shut\", {field}: Motor.ok, goal: Deck.shut, each: (Motor, Backup, Lamp), faults: 1)\n{PARTS}"
        ));
        let text = folder.run("faults model.cif").exits(0).output;
        assert!(
            text.contains("Motor.broken   excluded") && text.contains("faults: 2)") && !text.contains("all 3"),
            "{text}"
        );
        for engine in ["symbolic", "explicit"] {
            let json = folder.run(&format!("faults model.cif --json --engine {engine}")).exits(0).json;
            let cells = json["cells"].as_array().unwrap();
            assert!(
                cells.iter().all(|it| it["verdict"] == "free" && it["excluded"] == (it["member"] == "Motor")),
                "{json}"
            );
            assert_eq!(json["families"][0]["reachable_faults"], 2);
        }
        for command in ["synthesize model.cif --report report.html", "check model.ctrlsys.cif"] {
            let text = folder.run(command).exits(0).output;
            assert_eq!(line_from(&text, "Faults:"), "Faults: Backup.broken, Lamp.broken");
            assert!(line_from(&text, "Not covered").ends_with(": Motor.broken"), "{text}");
            assert_eq!(text.contains("items need attention"), command.contains("report"), "{text}");
            assert_eq!(folder.run(&format!("{command} --json")).json["excluded_faults"][0]["member"], "Motor");
        }
        let page = folder.read("report.html");
        assert!(page.contains(">excluded<") && !page.contains("all 3 faults"));
    }
}

#[test]
fn an_excluded_combination_is_not_tolerated() {
    let head = "@@nonblocking(within: Backup.ok or Lamp.ok, goal: Deck.shut, each: (Backup, Lamp)) @@nonblocking";
    let text = Folder::with(format!("{head}\n{PARTS}")).run("faults model.cif").exits(0).output;
    assert!(text.contains("Backup.broken and") && text.contains("faults: 1)") && !text.contains("all 2"), "{text}");
}

#[test]
fn a_declared_fault_outside_all_families_is_a_doubt() {
    let model = |objective: &str| format!("@@fault(\"*.broken\") @@nonblocking\n{objective}\n{PARTS}");
    let folder = Folder::with(model("@@nonblocking(goal: Deck.shut, each: (Motor, Lamp), faults: 2)"));
    let refusal = folder.run("synthesize model.cif --json").exits(2).says("Backup.broken");
    assert_eq!(refusal.json["errors"][0]["code"], "fault-outside-family");
    folder.run("faults model.cif").exits(0).says("Backup.broken");
    folder.run("synthesize model.cif --ignore-modes").exits(0);
    folder.run("synthesize model.cif --allow fault-outside-family").exits(0);
    folder.run("check model.cif --supervisor model.ctrlsys.cif").exits(2).says("Backup.broken");
    folder.write("pasted.cif", model(line_from(&refusal.errors, "@@nonblocking")));
    let text = folder.run("synthesize pasted.cif --deny-warnings").exits(0).output;
    assert!(line_from(&text, "Faults:").contains("Backup.broken"), "{text}");
}

#[test]
fn the_advice_for_a_model_without_a_family_leads_to_verdicts_on_its_faults() {
    let folder = Folder::with(format!("@@fault(\"*.broken\")\n{PARTS}"));
    folder.run("synthesize model.cif").exits(2).says("no objective says");
    let offered = line_from(&folder.run("faults model.cif").exits(2).errors, "@@nonblocking(").to_owned();

    folder.write("unmarked.cif", format!("@@mode:each(Motor, Backup, Lamp)\n{PARTS}"));
    let text = folder.run("faults unmarked.cif").exits(0).output;
    assert!(text.contains("tolerates no fault") && !text.contains("tolerates these"), "{text}");
    let remedy = text.lines().find(|line| line.starts_with("@@nonblocking(")).unwrap();

    for line in [&offered, remedy] {
        folder.write("pasted.cif", format!("{line} @@nonblocking\n{PARTS}"));
        let json = folder.run("faults pasted.cif --json").exits(0).json;
        let verdicts = Vec::from_iter(json["cells"].as_array().unwrap().iter().map(|it| &it["verdict"]));
        assert_eq!(verdicts, ["costly", "free", "free"], "{line}");
    }
}

#[test]
fn the_summary_says_that_faults_were_assumed() {
    for declared in ["", "@@fault(Lamp.broken)"] {
        let folder = Folder::with(format!(
            "{declared} @@nonblocking(each: Lamp, goal: Deck.shut, faults: 1) @@nonblocking\n{PARTS}"
        ));
        let text = folder.run("synthesize model.cif").exits(0).output;
        assert_eq!(text.contains("assumed from the initial values"), declared.is_empty(), "{text}");
    }
}

#[test]
fn an_empty_baseline_is_explained_without_a_fault() {
    let folder = Folder::with(
        "@@fault(not mains_ok) @@nonblocking(each: mains_ok, goal: Fan.on, events: \"controllable\")
         input bool mains_ok, service;
         plant Fan: controllable start, stop;
           location off: initial; marked; edge start when mains_ok goto on; location on: edge stop goto off; end
         requirement Locked: Fan.start needs not service;
         requirement Runs: Fan.stop needs service;",
    );
    let text = folder.run("faults model.cif").exits(1).output;
    assert!(text.contains("invariant Locked") && text.contains("in the mode with mains_ok"), "{text}");
    assert!(text.contains("without its other requirements"), "{text}");
}

/// Four machines with two faults each, which wait for each other at random.
fn row_of_machines(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut condition = || match (random.usize(..8), random.usize(..4)) {
        (0, other) => format!("not M{other}.runs"),
        (1, other) => format!("M{other}.fault != {}", random.usize(1..3)),
        (2, other) => format!("(M{other}.idle or M{other}.fault = 0)"),
        _ => "true".into(),
    };
    let machine = |index| {
        let [start, done, reset, breaks] = [(); 4].map(|()| condition());
        format!(
            "plant M{index}: controllable start, reset; uncontrollable done, breaks, worsens, mended; disc int[0..2] fault;
               location idle: initial; marked; edge start when {start} goto runs;
                 edge worsens when fault = 1 do fault := 2; edge mended when fault > 0 do fault := 0;
               location runs: edge done when fault = 0 and {done} goto waits;
                 edge breaks when fault = 0 and {breaks} do fault := 1; edge worsens when fault = 1 do fault := 2;
                 edge mended when fault > 0 do fault := 0 goto idle;
               location waits: edge reset when {reset} goto idle;
             end\n"
        )
    };
    let modes = ["", "@@mode(first: not M0.waits)\n@@mode(second: not M1.waits)\n"][seed as usize % 2];
    format!("@@mode:each(\"M*.fault\")\n{modes}{}", String::from_iter((0..4).map(machine)))
}

#[test]
fn many_faults_in_one_synthesis_cost_what_each_does_by_itself() {
    let has_many = |&seed: &u64| {
        let folder = Folder::with(row_of_machines(seed));
        let folder = if seed % 3 == 0 { folder.lenient() } else { folder.shrinking(seed) };
        let [together, apart] =
            ["symbolic", "explicit"].map(|it| folder.run(&format!("faults model.cif --json --engine {it}")));
        assert_eq!(together.json["cells"], apart.json["cells"], "{}", folder.read("model.cif"));
        together.json["cells"].as_array().into_iter().flatten().filter(|it| it["verdict"] == "costly").count() > 4
    };
    assert!((0..40).filter(has_many).count() >= 20);
}
