//! The value of ESCET's `--bdd-simplify`: a list that replaces the default of all, or one of additions and removals.

use std::str::FromStr;

const KINDS: [&str; 9] = [
    "guards-state-req-invs",
    "guards-ctrl-beh",
    "guards-plants",
    "guards-req-auts",
    "guards-se-excl-plant-invs",
    "guards-se-excl-req-invs",
    "guards-state-plant-invs",
    "initial-unctrl",
    "initial-state-plant-invs",
];

/// The two that change what other tools can do with the file.
#[derive(Clone, Copy)]
pub struct Simplifications {
    pub by_state_requirements: bool,
    pub by_reachable_states: bool,
}

impl FromStr for Simplifications {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts: Vec<_> = text.split(',').map(str::trim).filter(|part| !part.is_empty()).collect();
        let changes = parts.iter().filter(|part| part.starts_with(['+', '-'])).count();
        if changes != 0 && changes != parts.len() {
            return Err("give either all kinds with `+` or `-`, or none".into());
        }
        let mut chosen = [changes > 0; KINDS.len()];
        for part in parts {
            let name = part.strip_prefix(['+', '-']).unwrap_or(part).to_ascii_lowercase().replace('_', "-");
            let kind = KINDS.iter().position(|&kind| kind == name);
            chosen[kind.ok_or_else(|| format!("the kinds are {}", KINDS.join(", ")))?] = !part.starts_with('-');
        }
        Ok(Self { by_state_requirements: chosen[0], by_reachable_states: chosen[1] })
    }
}
