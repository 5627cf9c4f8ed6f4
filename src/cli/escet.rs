//! The options of ESCET's `cifdatasynth` and `cifsupsynth`, in their spelling.

use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use super::console::Verbosity;
use super::simplify::Simplifications;
use cifmodal_core::pipeline::{Engine, GuardForm, GuardStyle, Lint, Style};
use cifmodal_core::source::{Code, Diagnostic, quoted};

const HEADING: &str = "Options of ESCET's cifdatasynth and cifsupsynth";

#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub struct Options {
    /// The name of the supervisor automaton [default: sup]
    #[arg(short, long, value_name = "NAME")]
    sup_name: Option<String>,

    /// Wrap all but the events in these groups, as in a.b
    #[arg(long, value_name = "NAMESPACE")]
    sup_namespace: Option<String>,

    /// The name of the supervisor automaton, and the ending of the default file
    #[arg(long, value_name = "NAME", conflicts_with = "sup_name")]
    rslt_name: Option<String>,

    /// Short for --sup-namespace, or with the explicit engine for --rslt-name
    #[arg(short = 'n', value_name = "NAME")]
    short_n: Option<String>,

    /// How much to print
    #[arg(short = 'm', long, value_name = "MODE", default_value = "normal", ignore_case = true)]
    pub output_mode: Verbosity,

    /// The form of the guards. `normal` and `nodes` both give the shortest that cifmodal finds
    #[arg(short = 't', long, value_name = "FORM", default_value = "normal", ignore_case = true)]
    bdd_output: Form,

    /// What guards may take for granted. -guards-state-req-invs leaves those invariants out of the file, and
    /// -guards-ctrl-beh makes guards false in unreachable states
    #[arg(
        long,
        value_name = "KINDS",
        default_value = "+guards-plants",
        hide_default_value = true,
        allow_hyphen_values = true
    )]
    bdd_simplify: Simplifications,

    /// What the names of shared parts of guards start with
    #[arg(short = 'p', long, value_name = "PREFIX", default_value = "p")]
    bdd_prefix: String,

    /// Statistics to print: ctrl-sys-states, timing, max-memory
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = statistic, allow_hyphen_values = true)]
    stats: Vec<Option<(Statistic, bool)>>,

    /// Count only reachable states. cifmodal always does
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "on")]
    #[arg(value_parser = BoolishValueParser::new())]
    forward_reach: Option<bool>,

    /// Give each location of an explicit supervisor its @state [default: on]
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    add_state_annos: Option<bool>,

    /// Warn about events that the model never enables [default: on]
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    event_warn: Option<bool>,

    /// Warn about plants that read the state of a requirement [default: on]
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    plant_ref_req_warn: Option<bool>,

    /// Warn about groups of automata that share no event with the others
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    warn_disjunct_groups: Option<bool>,

    /// Warn about automata with an empty alphabet
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    warn_empty_alphabet: Option<bool>,

    /// Warn about marked locations without an edge
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    warn_marked_deadlock: Option<bool>,

    /// Warn about controllable events that only one automaton has
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    warn_single_use_controllable: Option<bool>,

    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    Normal,
    Nodes,
    Cnf,
    Dnf,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Statistic {
    CtrlSysStates,
    Timing,
    MaxMemory,
    #[value(aliases = ["bdd-gc-resize", "bdd-perf-cache", "bdd-perf-cont", "bdd-perf-max-nodes"])]
    BddGcCollect,
}

/// A kind, and whether it is added or removed. ESCET skips an empty one, and takes any letter case and `_` for `-`.
fn statistic(text: &str) -> Result<Option<(Statistic, bool)>, &'static str> {
    let text = text.trim();
    if text.is_empty() {
        return Ok(None);
    }
    let kind = Statistic::from_str(&text.trim_start_matches(['+', '-']).replace('_', "-"), true);
    Ok(Some((kind.or(Err("expected ctrl-sys-states, timing or max-memory"))?, !text.starts_with('-'))))
}

impl Options {
    pub fn wants(&self, statistic: Statistic) -> bool {
        let asked = self.stats.iter().flatten().rfind(|(kind, _)| *kind == statistic).is_some_and(|&(_, added)| added);
        asked || (statistic == Statistic::Timing && self.output_mode == Verbosity::Debug)
    }

    /// The one note about all options that do nothing here.
    pub fn note(&self) -> Option<String> {
        let mut idle: Vec<_> = self.tuning.0.iter().map(|name| format!("--{name}")).collect();
        idle.extend(self.wants(Statistic::BddGcCollect).then(|| "--stats=bdd-…".into()));
        let why = "these concern the inner workings of ESCET, and do not change the controlled system";
        (!idle.is_empty()).then(|| format!("note: ignoring {}: {why}", idle.join(", ")))
    }

    pub fn muted(&self) -> Vec<Code> {
        let codes = [(self.event_warn, Code::IdleEvent), (self.plant_ref_req_warn, Code::PlantReadsRequirement)];
        codes.into_iter().filter(|&(wanted, _)| wanted == Some(false)).map(|(_, code)| code).collect()
    }

    pub fn lints(&self) -> impl Iterator<Item = Lint> {
        let lints = [
            (self.warn_disjunct_groups, Lint::DisjointGroups),
            (self.warn_empty_alphabet, Lint::EmptyAlphabet),
            (self.warn_marked_deadlock, Lint::MarkedDeadlock),
            (self.warn_single_use_controllable, Lint::SingleUseControllable),
        ];
        lints.into_iter().filter(|&(wanted, _)| wanted == Some(true)).map(|(_, lint)| lint)
    }

    fn short_n(&self, engine: Engine, meant_for: Engine) -> Option<&String> {
        self.short_n.as_ref().filter(|_| engine == meant_for)
    }

    fn result_name(&self, engine: Engine) -> Option<&String> {
        self.rslt_name.as_ref().or(self.short_n(engine, Engine::Explicit))
    }

    /// What replaces `.cif` in the name of the default output file.
    pub fn ending(&self, engine: Engine) -> String {
        match engine {
            Engine::Explicit => format!("_{}.cif", self.result_name(engine).map_or("sup", String::as_str)),
            _ => ".ctrlsys.cif".into(),
        }
    }

    pub fn style(&self, engine: Engine) -> Result<Style, Diagnostic> {
        let namespace = self.sup_namespace.as_ref().or(self.short_n(engine, Engine::Symbolic));
        let groups = namespace.into_iter().filter(|namespace| !namespace.is_empty()).flat_map(|text| text.split('.'));
        let form = match self.bdd_output {
            Form::Normal | Form::Nodes => GuardForm::Shortest,
            Form::Cnf => GuardForm::Conjunctive,
            Form::Dnf => GuardForm::Disjunctive,
        };
        Ok(Style {
            name: self.sup_name.as_ref().or(self.result_name(engine)).map(|name| identifier(name)).transpose()?,
            namespace: groups.map(identifier).collect::<Result<_, _>>()?,
            guards: GuardStyle { form, strict: !self.bdd_simplify.by_reachable_states },
            drops_state_invariants: !self.bdd_simplify.by_state_requirements,
            prefix: Some(identifier(&self.bdd_prefix)?),
            omits_states: self.add_state_annos == Some(false),
            minimize: false,
        })
    }
}

fn identifier(text: &str) -> Result<String, Diagnostic> {
    let name = text.strip_prefix('$').unwrap_or(text);
    let is_word = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if is_word && name.starts_with(|first: char| !first.is_ascii_digit()) {
        return Ok(name.into());
    }
    Err(Diagnostic::error(format!("{} is not a name in CIF", quoted(text)))
        .help("use letters, digits and `_`, and no digit first"))
}

/// The options that were given, of those that only steer ESCET itself.
struct Tuning(Vec<&'static str>);

const TUNING: [(&str, Option<char>); 27] = [
    ("adv-var-order", None),
    ("backward-edge-order", None),
    ("bdd-cache-ratio", None),
    ("bdd-cache-size", None),
    ("bdd-dbg-maxnodes", None),
    ("bdd-dbg-maxpaths", None),
    ("bdd-table", None),
    ("dcsh-order", None),
    ("devmode", None),
    ("dump-file", Some('d')),
    ("edge-granularity", None),
    ("edge-order", Some('e')),
    ("edge-order-duplicate-events", None),
    ("edge-workset", None),
    ("enable-dump-file", None),
    ("exploration-strategy", None),
    ("fixed-point-order", None),
    ("force-order", None),
    ("forward-edge-order", None),
    ("gui", None),
    ("hyper-edge-algo", None),
    ("option-dialog", None),
    ("sliding-window-order", None),
    ("sliding-window-size", None),
    ("state-req-invs", None),
    ("statsfile-contperf", None),
    ("var-order", Some('r')),
];

impl FromArgMatches for Tuning {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(TUNING.iter().map(|&(name, _)| name).filter(|name| matches.contains_id(name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl Args for Tuning {
    fn augment_args(command: Command) -> Command {
        let argument = |(name, short)| Arg::new(name).long(name).short(short).action(ArgAction::Append);
        command.args(TUNING.map(|option: (&str, Option<char>)| argument(option).allow_hyphen_values(true).hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
