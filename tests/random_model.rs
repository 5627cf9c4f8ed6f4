//! Small random CIF models. A seed gives the same model on every run.

use fastrand::Rng;

/// With `deterministic`, a model has one initial state, no input variable, and at most one step for each event.
pub fn random_model(seed: u64, deterministic: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let shape = |rng: &mut Rng, index| {
        // Over 64 values take another path through the engines. One such range keeps a product small.
        let wide = (index == 0).then_some((0, 70));
        let range = rng.choice([None, None, Some((0, 1)), Some((0, 3)), Some((-2, 2)), wide]).flatten();
        Shape { locations: rng.usize(1..=4), range }
    };
    let automata = (0..rng.usize(1..=3)).map(|index| shape(&mut rng, index)).collect();
    let has_input = !deterministic && rng.u8(..4) == 0;
    Generator { rng, automata, deterministic, has_input }.model()
}

const CONTROLLABLE: [&str; 3] = ["c0", "c1", "c2"];
const EVENTS: [&str; 5] = ["c0", "c1", "c2", "u0", "u1"];

#[derive(Clone, Copy)]
struct Shape {
    locations: usize,
    /// The range of the automaton's variable, if it has one. It holds 0 and 1.
    range: Option<(i32, i32)>,
}

struct Generator {
    rng: Rng,
    automata: Vec<Shape>,
    deterministic: bool,
    has_input: bool,
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.rng.usize(..options.len())]
    }

    fn model(&mut self) -> String {
        let mut lines: Vec<_> = (0..self.rng.usize(0..=2)).map(|index| self.objective(index)).collect();
        lines.push("controllable c0, c1, c2;\nuncontrollable u0, u1;".into());
        lines.extend(self.has_input.then(|| "input int[0..2] i;".into()));
        lines.extend((0..self.automata.len()).map(|index| self.automaton(index)));
        lines.extend((0..self.rng.usize(0..=2)).map(|_| self.invariant()));
        if !self.deterministic && self.chance(30) {
            lines.push(format!("initial {};", self.predicate(2)));
        }
        lines.join("\n") + "\n"
    }

    fn objective(&mut self, index: usize) -> String {
        let predicate = self.predicate(1);
        match self.rng.u8(..7) {
            0 => format!("@@mode:each({predicate})"),
            1 => format!("@@nonblocking(from: {predicate}, steps: {})", self.rng.u8(1..5)),
            2 => format!("@@nonblocking(goal: {predicate}, events: \"*, -{}\")", self.pick(&EVENTS)),
            _ => format!("@@mode(m{index}: {predicate})"),
        }
    }

    fn invariant(&mut self) -> String {
        let kind = self.pick(&["plant", "requirement"]);
        match self.chance(50) {
            true => format!("{kind} invariant {} needs {};", self.pick(&EVENTS), self.predicate(2)),
            false => format!("{kind} invariant {} or {};", self.predicate(1), self.predicate(1)),
        }
    }

    fn automaton(&mut self, index: usize) -> String {
        let shape = self.automata[index];
        let kind = if index == 0 || self.chance(70) { "plant" } else { "requirement" };
        let mut lines = vec![format!("{kind} A{index}:")];
        if let Some((low, high)) = shape.range {
            let start = if self.deterministic { "= 0" } else { self.pick(&["= 0", "in {0, 1}", "in any"]) };
            lines.push(format!("  disc int[{low}..{high}] x {start};"));
        }
        let mut events = EVENTS.to_vec();
        events.retain(|_| self.chance(60));
        if !events.is_empty() && self.chance(15) {
            lines.push(format!("  alphabet {};\n  monitor;", events.join(", ")));
        }
        for location in 0..shape.locations {
            let initial = location == 0 || !self.deterministic && self.chance(20);
            lines.push(format!("  location l{location}: initial {initial}; marked {};", self.chance(75)));
            for event in &events {
                let may_fork = !self.deterministic && !CONTROLLABLE.contains(event);
                for _ in 0..=usize::from(may_fork) {
                    lines.extend(self.chance(70).then(|| self.edge(event, shape)));
                }
            }
        }
        lines.join("\n") + "\nend"
    }

    fn edge(&mut self, event: &str, shape: Shape) -> String {
        let guard = if self.chance(30) { format!(" when {}", self.predicate(2)) } else { String::new() };
        let update = match shape.range {
            Some((_, high)) if self.chance(60) => match self.rng.u8(..5) {
                0 => " do x := x + 1".into(),
                1 => " do x := 0".into(),
                2 => format!(" do if {}: x := 1 else x := x div 2 end", self.predicate(0)),
                _ => format!(" do x := (x + 1) mod {}", high + 1),
            },
            _ => String::new(),
        };
        format!("    edge {event}{guard}{update} goto l{};", self.rng.usize(..shape.locations))
    }

    fn predicate(&mut self, depth: u8) -> String {
        if depth > 0 && self.chance(60) {
            let connective = self.pick(&["and", "or", "or", "=>", "<=>"]);
            return format!("({} {connective} {})", self.predicate(depth - 1), self.predicate(depth - 1));
        }
        let index = self.rng.usize(..self.automata.len());
        match self.rng.u8(..4) {
            0 | 1 => format!("({} {} {})", self.number(), self.pick(&["=", "!=", "<", "<=", ">", ">="]), self.number()),
            2 => format!("A{index}.l{}", self.rng.usize(..self.automata[index].locations)),
            _ => format!("not A{index}.l{}", self.rng.usize(..self.automata[index].locations)),
        }
    }

    fn number(&mut self) -> String {
        let index = self.rng.usize(..self.automata.len());
        let range = self.automata[index].range;
        match range {
            _ if self.has_input && self.chance(30) => "i".into(),
            Some(_) if self.chance(70) => format!("A{index}.x{}", self.pick(&["", "", "", " + 1", " * 2", " mod 3"])),
            _ => self.rng.u8(..3).to_string(),
        }
    }
}
