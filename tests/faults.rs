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
