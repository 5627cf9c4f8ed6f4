//! The explicit engine and `product`, as a user runs them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::judge::generate_small;
use crate::support::{self, Folder, assert_snapshot};

const EXPLICIT: &[&str] = &["synthesize", "--engine", "explicit"];
const MINIMIZE: &[&str] = &["synthesize", "--engine", "explicit", "--minimize"];

struct Run {
    status: Option<i32>,
    json: Value,
    errors: String,
    /// The name and text of the file that it wrote.
    file: Option<(String, String)>,
}

impl Run {
    fn text(&self) -> &str {
        &self.file.as_ref().unwrap_or_else(|| panic!("nothing was written: {}", self.errors)).1
    }

    fn size(&self) -> [&str; 2] {
        ["states", "transitions"].map(|count| self.json[count].as_str().unwrap_or_else(|| panic!("{}", self.errors)))
    }
}

fn run(arguments: &[&str], model: &str) -> Run {
    let folder = Folder::with(model).lenient();
    let support::Run { status, json, errors, .. } = folder.run(&format!("{} model.cif --json", arguments.join(" ")));
    let file = folder.names().into_iter().find(|name| name != "model.cif");
    Run { status, json, errors, file: file.map(|name| (name.clone(), folder.read(&name))) }
}

/// A location of a written automaton.
#[derive(Default)]
struct Location {
    states: Vec<String>,
    /// Its lines on modes and marking.
    colour: Vec<String>,
    edges: BTreeMap<String, usize>,
}

fn locations(text: &str) -> Vec<Location> {
    let (mut found, mut next) = (Vec::new(), Location::default());
    for line in text.lines().map(|line| line.trim().trim_end_matches(';')) {
        let count = found.len();
        match line.split([' ', '(']).collect::<Vec<_>>()[..] {
            ["@state", ..] => next.states.push(line.into()),
            ["@mode", ..] => next.colour.push(line.into()),
            ["location", _] => found.push(std::mem::take(&mut next)),
            ["marked"] => found[count - 1].colour.push(line.into()),
            ["edge", event, ref rest @ ..] => {
                let target = rest.last().map_or(count, |name| name[1..].parse().unwrap());
                assert_eq!(found[count - 1].edges.insert(event.into(), target - 1), None, "two edges for {event}");
            }
            _ => {}
        }
    }
    found
}

/// Moore's definition: the number of classes of locations that no word tells apart.
fn distinguishable(locations: &[Location]) -> usize {
    let mut classes = vec![0; locations.len()];
    loop {
        let signature = |location: &Location| {
            let edges: Vec<_> = location.edges.iter().map(|(event, &to)| (event.clone(), classes[to])).collect();
            (location.colour.clone(), edges)
        };
        let signatures: Vec<_> = locations.iter().map(signature).collect();
        let finer: Vec<_> = signatures.iter().map(|own| signatures.iter().position(|s| s == own).unwrap()).collect();
        if finer == classes {
            return BTreeSet::from_iter(classes).len();
        }
        classes = finer;
    }
}

#[test]
fn both_engines_synthesize_the_same_states() {
    let mut supervisors = 0;
    for seed in 0..300 {
        let model = generate_small(seed, true).to_string();
        let (symbolic, explicit) = (run(&["synthesize"], &model), run(EXPLICIT, &model));
        assert!(matches!(explicit.status, Some(0 | 1)), "{}{model}", explicit.errors);
        assert_eq!(symbolic.status, explicit.status, "{}{model}", symbolic.errors);
        for field in ["states", "never_enabled"] {
            assert_eq!(symbolic.json[field], explicit.json[field], "{field} of\n{model}");
        }
        if explicit.status == Some(0) {
            let written = locations(explicit.text());
            let edges: usize = written.iter().map(|location| location.edges.len()).sum();
            assert_eq!([written.len().to_string(), edges.to_string()], explicit.size(), "{model}");
            supervisors += usize::from(written.len() > 1);
        }
    }
    assert!(supervisors > 40, "only {supervisors} models have a supervisor worth comparing");
}

/// `check` also takes input variables, several initial states and nondeterminism.
#[test]
fn both_engines_give_the_same_verdicts() {
    let mut statuses = BTreeSet::new();
    for seed in 0..200 {
        let model = generate_small(seed, false).to_string();
        let [symbolic, explicit] = ["symbolic", "explicit"].map(|engine| {
            let Run { status, json, errors, .. } = run(&["check", "--engine", engine], &model);
            let verdicts = json["verdicts"].as_array().unwrap_or_else(|| panic!("{errors}{model}"));
            (status, json["states"].clone(), Vec::from_iter(verdicts.iter().map(|verdict| verdict["result"].clone())))
        });
        assert_eq!(symbolic, explicit, "{model}");
        statuses.insert(explicit.0);
    }
    assert_eq!(statuses, [Some(0), Some(1)].into());
}

#[test]
fn a_minimized_supervisor_is_equivalent_and_smallest() {
    let mut shrunk = 0;
    // The file does not show the members of a family, so it cannot judge those.
    for model in (300..700).map(|seed| generate_small(seed, true).to_string()).filter(|model| !model.contains("each")) {
        let Some((_, text)) = run(&[EXPLICIT, &["--max-states", "150"]].concat(), &model).file else { continue };
        let (full, small) = (locations(&text), locations(run(MINIMIZE, &model).text()));
        let image = |index: usize| small.iter().position(|at| at.states.contains(&full[index].states[0])).unwrap();
        assert_eq!(image(0), 0, "{model}");
        for (index, location) in full.iter().enumerate() {
            let edges: BTreeMap<_, _> = location.edges.iter().map(|(event, &to)| (event.clone(), image(to))).collect();
            assert_eq!(
                (&location.colour, &edges),
                (&small[image(index)].colour, &small[image(index)].edges),
                "{model}"
            );
        }
        assert_eq!(small.iter().map(|location| location.states.len()).sum::<usize>(), full.len(), "{model}");
        assert_eq!(small.len(), distinguishable(&full), "{model}");
        shrunk += usize::from(small.len() < full.len());
    }
    assert!(shrunk > 15, "only {shrunk} supervisors had states to merge");
}

const CLOCK: &str = "plant Clock: controllable tick; disc int[0..5] hour;
    location: initial; marked; edge tick do hour := (hour + 1) mod 6; end";

#[test]
fn minimization_keeps_modes_apart() {
    for (declaration, locations) in
        [("", "1"), ("@@mode(odd: Clock.hour mod 2 = 1)", "2"), ("@@mode:each(Clock.hour mod 3)", "3")]
    {
        let minimized = run(MINIMIZE, &format!("{declaration}\n{CLOCK}"));
        assert_eq!(minimized.json["minimized_locations"], locations, "{declaration}");
        assert_eq!(minimized.size(), ["6", "6"]);
    }
}

/// Names that need care, every type of value, a channel with two receivers, and a step that must be disabled.
const WORKSHOP: &str = r#"@@mode(calm: not sup.loud)
    enum Part = bolt, $end;
    @doc("Starts \"it\".") controllable s1;
    controllable unused;
    group $plant:
      uncontrollable Part pass;
      plant Press:
        controllable ruin;
        disc Part part;
        @mode("at rest") location idle: initial; marked; edge s1 goto busy; edge ruin goto ruined;
        location busy: marked; edge pass!$end do part := $end goto idle;
        location ruined;
      end
    end
    plant sup: disc bool loud; disc int[-2147483647 - 1..0] low = -2147483647 - 1;
      location: initial; marked; edge $plant.pass do loud := true, low := -1;
    end
    plant def Bin(): location: initial; marked; edge $plant.pass?; end
    left: Bin(); right: Bin();"#;

#[test]
fn the_supervisor_is_one_annotated_automaton() {
    let supervisor = run(EXPLICIT, WORKSHOP);
    // Once it is loud, the ruined press is in no mode, and so may stay.
    assert_eq!(supervisor.size(), ["5", "5"]);
    assert_eq!(supervisor.file.as_ref().unwrap().0, "model_sup.cif");
    assert_snapshot("explicit_supervisor", supervisor.text());
}

#[test]
fn the_product_keeps_blocking_states_and_is_its_own_product() {
    let product = run(&["product"], WORKSHOP);
    assert_eq!(product.size(), ["6", "6"]);
    assert_eq!(product.file.as_ref().unwrap().0, "model_product.cif");
    assert_snapshot("explicit_product", product.text());
    assert_eq!(run(&["product"], product.text()).size(), product.size());
}

#[test]
fn requirements_and_ranges_cut_uncontrollable_steps_from_the_product() {
    let model = "plant P: uncontrollable u; disc int[0..3] x; location: initial; marked; edge u do x := x + 1; end";
    let overflowing = run(&["product"], model);
    assert_eq!(overflowing.size(), ["4", "3"]);
    Folder::with(model).run("product model.cif").exits(2).says("`P.u` leaves this range");
    for requirement in ["requirement invariant P.u needs P.x < 2;", "requirement invariant P.x < 3;"] {
        let product = Folder::with(format!("{model}\n{requirement}")).run("product model.cif --json").exits(0);
        assert_eq!([product.count("states"), product.count("transitions")], [3, 2]);
    }
}

#[test]
fn what_events_do_not_show_is_refused_at_its_place() {
    let refused = [
        "plant P: location: initial; marked; end\ninput bool button;",
        "plant P: location a: initial; marked;\nlocation b: initial; end",
        "plant P:\ndisc int[0..2147483647] x in any; location: initial; marked; end",
        "plant P: uncontrollable u; location a: initial; marked; edge u;\nedge u goto b;\nlocation b; end",
    ];
    for (model, command) in refused.iter().flat_map(|model| [(model, EXPLICIT), (model, &["product"])]) {
        let Run { status, errors, file, .. } = run(command, model);
        assert_eq!((status, file), (Some(2), None), "{model}");
        assert!(errors.contains("model.cif:2:") && errors.contains("symbolic"), "{errors}");
    }
}

#[test]
fn equal_or_unreachable_edges_are_no_nondeterminism() {
    let model = "plant P: uncontrollable u; location a: initial; marked; edge u; edge u; location b: edge u; edge u goto a; end";
    assert_eq!(run(EXPLICIT, model).size(), ["1", "1"]);
}

#[test]
fn the_initial_state_is_found_among_wide_ranges() {
    let model = "plant P: disc int[0..700000000] x in any, y in any, z in any;
        initial x = y + 1, y = 2 * z, z * 3 = 300000003; location: initial; marked; end";
    assert!(run(EXPLICIT, model).text().contains("P.x: 200000003, P.y: 200000002, P.z: 100000001"));
}

#[test]
fn long_and_shared_expressions_keep_their_meaning() {
    let doubling: String = (0..60).map(|i| format!("alg int[0..99] a{} = max(a{i}, a{i});\n", i + 1)).collect();
    let steps: String = (0..40).map(|i| format!(" elif x <= {} and x >= {i}: {}", i + 1, i + 2)).collect();
    let options: Vec<_> = (0..30).map(|i| format!("x = {i} and a60 = {i}")).collect();
    let model = format!(
        "alg int[0..99] a0 = P.x;\n{doubling}plant P: controllable c; disc int[0..99] x; location: initial; marked;
         edge c when {} do x := if x = 99: 0{steps} else 0 end; end",
        options.join(" or ")
    );
    // The first branch that holds takes 0 to 2, and any other x to x + 1.
    assert_eq!(run(EXPLICIT, &model).size(), ["30", "29"]);
}

#[test]
fn a_product_that_does_not_fit_stops_with_a_way_out() {
    let model =
        "plant P: controllable c; disc int[0..2000000000] x; location: initial; marked; edge c do x := x + 1; end";
    for (limit, reason) in [(["--max-states", "100"], "101 states"), (["--max-memory", "4M"], "fit in memory")] {
        let Run { status, errors, file, .. } = run(&[EXPLICIT, &limit].concat(), model);
        assert_eq!((status, file), (Some(3), None));
        assert!([reason, "symbolic", "max-states"].iter().all(|word| errors.contains(word)), "{errors}");
    }
    assert_eq!(run(&[EXPLICIT, &["--max-states", "6"]].concat(), CLOCK).status, Some(0));
}
