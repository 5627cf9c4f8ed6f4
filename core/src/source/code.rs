//! The stable name of each kind of error and warning. A name that was released stays.

use std::fmt;

/// Whether the user can let a message pass with `--allow`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Firm,
    Allowable,
    /// Unless it is allowed, it stops a command that would write a model or say that all holds.
    Stopping,
}

macro_rules! codes {
    ($($code:ident $name:literal $standing:ident $meaning:literal,)*) => {
        /// What a diagnostic is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code {
            $($code,)*
        }

        const TABLE: &[(Code, &str, Standing, &str)] = &[$((Code::$code, $name, Standing::$standing, $meaning),)*];
    };
}

codes! {
    // Errors in reading a model.
    Invalid "invalid" Firm "the model or the request is wrong in a way that has no code of its own",
    Unreadable "unreadable-file" Firm "a file cannot be found or read",
    Syntax "syntax" Firm "the text is not CIF",
    UnknownName "unknown-name" Firm "a name is not declared",
    Duplicate "duplicate" Firm "something that must be unique is there twice",
    Unsupported "unsupported" Firm "valid CIF outside the supported subset",
    Unmergeable "unmergeable" Firm "two models that are merged declare one name in ways that do not go together",
    NearMissAnnotation "near-miss-annotation" Allowable "the name of an annotation is close to one of cifmodal's",

    // Errors in running a command.
    NoPlant "no-plant" Firm "the model has no plant automaton",
    Nondeterministic "nondeterministic" Firm "an event has several outcomes where it may have only one",
    Unwritable "unwritable-file" Firm "an output cannot be written",
    DeniedWarnings "denied-warnings" Firm "there was a warning, and `--deny-warnings` was given",
    Limit "limit" Firm "a limit on time, memory or size was reached",
    Internal "internal" Firm "two parts of cifmodal disagree, which is a fault in cifmodal",

    // Doubts about what was meant.
    Blocking "blocking" Stopping "the declared objectives hold, but from some reachable state no marked state can be reached",
    EmptyObjective "empty-objective" Stopping "the plant never reaches a mode, or a state that an objective applies to",
    FailingPredicate "failing-predicate" Stopping "a marker, initial or mode predicate fails to evaluate, and would count as false",
    NoInitialState "no-initial-state" Stopping "there is no initial state",
    NearMissMode "near-miss-mode" Stopping "the names of two modes, or of two families, are one typo apart",
    PatternStart "pattern-starts-with-minus" Stopping "a pattern starts with `-`, which removes nothing there",
    FaultOutsideFamily "fault-outside-family" Stopping "a pattern of `@@fault` matches a fault that no family has as a member",
    FailingStep "failing-step" Stopping "the product would lack steps that leave a range or fail to evaluate",
    DroppedObjective "dropped-objective" Stopping "the product would lack a family or an objective that the model declares",

    // Warnings from reading a model.
    BadEncoding "bad-encoding" Allowable "a string holds bytes that are not UTF-8",
    ImportCase "import-case" Allowable "an import differs from its file in letter case",
    NeedlessImport "needless-import" Allowable "a file imports itself, or another file twice",
    CarriageReturn "carriage-return" Allowable "a lone carriage return ends a comment, where ESCET reads on",
    DroppedSvgInput "dropped-svgin" Allowable "the model has `svgin` declarations, which are dropped",
    UnknownAnnotation "unknown-annotation" Allowable "neither cifmodal nor ESCET knows an annotation",
    DuplicateInvariant "duplicate-invariant" Allowable "the same invariant is there twice",
    Unused "unused" Allowable "nothing uses an event, a variable, a parameter or a value of `fmt`",
    EventPrefix "event-prefix" Allowable "a name starts with a `c_`, `u_` or `e_` that does not fit its declaration",
    FlagOrder "flag-order" Allowable "the flags of a parameter are not in the order `!?~`",
    SingleValue "single-value" Allowable "the type of a variable, a channel or a function has only one value",
    ConvolutedName "convoluted-name" Allowable "a dotted name refers to what its own scope declares",
    Superfluous "superfluous" Allowable "an `else`, a `switch`, a statement, `urgent` or `now` has no effect",
    NoMarkedLocation "no-marked-location" Allowable "an automaton has no marked location, although its marking counts",
    DroppedMarking "dropped-marker-predicates" Allowable "a `marking` lists components, and so leaves out the marker predicates around them",
    NoValue "no-value" Allowable "an expression fails in every state",
    DuplicateEvent "duplicate-event" Allowable "an event is listed twice",
    IdleMonitor "idle-monitor" Allowable "an automaton monitors an event that none of its edges has, or no event at all",
    BlockedEvent "blocked-event" Allowable "an alphabet has an event that no edge has, which blocks it for good",
    NoInitialLocation "no-initial-location" Allowable "an automaton has no initial location",
    UnreachableLocation "unreachable-location" Allowable "no edge leads from an initial location to a location",
    IdleInvariant "idle-invariant" Allowable "an invariant restricts an event that no automaton has",
    EventWithoutPlant "event-without-plant" Allowable "a requirement has an event that no plant has",
    PlantReadsRequirement "plant-reads-requirement" Allowable "a plant reads the state of a requirement",

    // Warnings that ESCET's event-based synthesis gives on request.
    DisjointGroups "disjoint-groups" Allowable "a group of automata shares no event with the others",
    EmptyAlphabet "empty-alphabet" Allowable "an automaton has an empty alphabet",
    MarkedDeadlock "marked-deadlock" Allowable "a marked location has no edge",
    SingleUseControllable "single-use-controllable" Allowable "only one automaton has a controllable event",

    // Warnings from solving a model.
    NoMarkedState "no-marked-state" Allowable "the model has no marked state",
    IdleEvent "idle-event" Allowable "the model never enables an event, in any state",
    NoTarget "no-target" Allowable "a mode or an objective has no reachable marked state or goal",
    SupervisorRenamed "supervisor-renamed" Allowable "the name that was asked for the supervisor is taken",
    MaximalityUnchecked "maximality-unchecked" Allowable "a supervisor that is not correct is not checked for maximality",
    OtherPlant "other-plant" Allowable "a supervisor's file and the model differ in a plant, or only one of them has it",
    UnenforcedRequirements "unenforced-requirements" Allowable "violated requirements stand in the supervisor's own file",

    // Warnings about the code of a PLC.
    MaskedInput "masked-input" Allowable "the plant model can keep out an uncontrollable event that the hardware offers",
    WrittenOutside "written-outside" Allowable "a variable of a mapping is read and never assigned, and so counts as an input",
    PlcgenUnsupported "plcgen-unsupported" Allowable "`cifcodegen` takes the written file, but `cifplcgen` does not",
    LongCycle "long-cycle" Allowable "a cycle can take more events than the C code of ESCET 5.0 does",

    // Warnings in an editor, for what the commands say in their summary.
    Conflict "conflict" Allowable "a requirement or an objective is one of those that leave no supervisor",
    NeverHappens "never-happens" Allowable "an event can never happen under the supervisor",
}

impl Code {
    pub fn all() -> impl Iterator<Item = Code> {
        TABLE.iter().map(|row| row.0)
    }

    pub fn parse(name: &str) -> Option<Code> {
        Self::all().find(|code| code.name() == name)
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn can_be_allowed(self) -> bool {
        TABLE[self as usize].2 != Standing::Firm
    }

    /// Whether going on would be a guess at what the user meant.
    pub fn stops_success(self) -> bool {
        TABLE[self as usize].2 == Standing::Stopping
    }

    /// Whether it says anything of a file of supervisors, which may lack the plant and is meant to block events.
    pub fn applies_to_supervisors(self) -> bool {
        use Code::{BlockedEvent, DroppedMarking, EventWithoutPlant, IdleInvariant, NoMarkedLocation, Unused};
        !self.stops_success()
            && !matches!(
                self,
                BlockedEvent | DroppedMarking | EventWithoutPlant | IdleInvariant | NoMarkedLocation | Unused
            )
    }

    /// The code with this name, as `--allow` and `@@allow` take it, or else what is wrong with the name.
    pub fn allowable(name: &str) -> Result<Code, String> {
        let allowable = Code::all().filter(|code| code.can_be_allowed());
        let nearest = allowable.map(Code::name).min_by_key(|other| strsim::levenshtein(other, name));
        match Code::parse(name) {
            Some(code) if code.can_be_allowed() => Ok(code),
            Some(_) => Err("that is an error, which cannot be allowed".into()),
            None => Err(format!("expected the code of a warning, such as `{}`", nearest.unwrap_or_default())),
        }
    }

    #[cfg(test)]
    fn meaning(self) -> &'static str {
        TABLE[self as usize].3
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::Code;

    #[test]
    fn each_name_is_in_kebab_case_and_means_one_code() {
        for code in Code::all() {
            assert!(code.name().split('-').all(|word| word.bytes().all(|byte| byte.is_ascii_lowercase())), "{code}");
            assert_eq!(Code::parse(code.name()), Some(code));
        }
    }

    #[test]
    fn the_manual_lists_each_code() {
        let page = include_str!("../../../docs/codes.md");
        let row = |code: Code| format!("| `{code}` | {} |", code.meaning());
        let missing: Vec<_> = Code::all().map(row).filter(|row| !page.contains(row)).collect();
        assert!(missing.is_empty(), "docs/codes.md lacks:\n{}", missing.join("\n"));
        assert_eq!(page.matches("\n| `").count(), Code::all().count());
    }
}
