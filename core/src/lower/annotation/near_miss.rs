//! Names that are probably mistakes for other names.

use rustc_hash::FxHashMap;

use super::{ALLOW, FAMILY, FAULT, MODE, NONBLOCKING, REACHABLE};

/// A shorter part of a name may be chance.
const SHORTEST_PART: usize = 4;

/// The annotation of ours that an unknown name is a typo for, or a part or an extension of.
pub fn annotation_meant(name: &str) -> Option<&'static str> {
    const OURS: [&str; 6] = [MODE, FAMILY, NONBLOCKING, REACHABLE, FAULT, ALLOW];
    let name = name.to_lowercase();
    let words = Vec::from_iter(name.split([':', '_']));
    let is_typo = |word: &str, ours: &str| strsim::osa_distance(word, ours) <= 1 + usize::from(ours.len() >= 9);
    let overlaps = |ours: &&str| {
        let last = ours.rsplit(':').next().unwrap_or(ours);
        let is_part = words[0].len() >= SHORTEST_PART && ours.contains(words[0]);
        is_part
            || last.len() > SHORTEST_PART && is_typo(&name, last)
            || name.replace('_', "").starts_with(ours)
            || words.iter().any(|word| word == ours || last.len() > SHORTEST_PART && word.starts_with(last))
    };
    (OURS.into_iter().find(|ours| is_typo(&name, ours)))
        .or((name.starts_with("mode:") || name.starts_with(MODE) && name.contains("each")).then_some(FAMILY))
        .or_else(|| OURS.into_iter().find(overlaps))
}

/// The pairs of indices of names that are one typo apart, the later one first.
pub fn typos(names: &[&str]) -> Vec<(usize, usize)> {
    const LONGEST: usize = 80;
    // Such names become equal when each loses at most one letter, so only those are compared.
    let (mut shortened, mut pairs) = (FxHashMap::<String, Vec<usize>>::default(), Vec::new());
    let stems = Vec::from_iter(names.iter().map(|name| without_numbering(name)));
    for (index, name) in names.iter().enumerate() {
        let lower = name.to_lowercase();
        let without =
            lower.char_indices().map(|(at, letter)| [&lower[..at], &lower[at + letter.len_utf8()..]].concat());
        for key in without.take(if lower.len() > LONGEST { 0 } else { LONGEST }).chain([lower.clone()]) {
            let earlier = shortened.entry(key).or_default();
            let is_typo = |&other: &usize| {
                let other_lower = names[other].to_lowercase();
                // Very short names are all close to each other.
                let is_long = [index, other].iter().any(|&it| stems[it].chars().count() >= SHORTEST_PART);
                other != index
                    && (lower == other_lower
                        || stems[index] != stems[other] && is_long && strsim::osa_distance(&lower, &other_lower) <= 1)
            };
            pairs.extend(earlier.iter().copied().find(is_typo).map(|other| (index, other)));
            earlier.push(index);
        }
    }
    pairs
}

/// A name without its digits, and without the letters that count, as in `laneA`, `lane_b` and `zoneII`.
fn without_numbering(name: &str) -> String {
    let letters = Vec::from_iter(name.chars());
    let starts_word = |at: usize| {
        let (before, letter, after) = (letters[at - 1], letters[at], letters.get(at + 1));
        !(before.is_alphabetic() && letter.is_alphabetic())
            || letter.is_uppercase() && (before.is_lowercase() || after.is_some_and(|it| it.is_lowercase()))
    };
    let ends = Vec::from_iter((0..=letters.len()).filter(|&at| at == 0 || at == letters.len() || starts_word(at)));
    let counts =
        |word: &&[char]| matches!(word, [only] if only.is_alphanumeric()) || word.iter().all(|it| "IVX".contains(*it));
    ends.windows(2).map(|ends| &letters[ends[0]..ends[1]]).filter(|word| !counts(word)).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::{annotation_meant, typos};

    #[test]
    fn typos_parts_and_extensions_of_our_annotations_are_near() {
        for (meant, names) in [
            (Some("mode"), &["mdoe", "Mode", "modes", "code", "my:mode", "mode_of"][..]),
            (Some("mode:each"), &["mode:all", "each", "mode_each", "modeEach", "mode:eahc"]),
            (Some("nonblocking"), &["nonblock", "nonblocking:each", "non_blocking", "blocking", "nonblock:each"]),
            (
                Some("requirement:reachable"),
                &["reachable", "reach", "requirement", "requirement:reachability", "reachible"],
            ),
            (Some("fault"), &["faults", "Fault", "fault:each", "faulty_if"]),
            (Some("allow"), &["allowed", "alow", "allow:blocking"]),
            (None, &["default", "state", "controller:properties", "plc:name", "a", "author", "for:each", "gen:code"]),
        ] {
            names.iter().for_each(|name| assert_eq!(annotation_meant(name), meant, "{name}"));
        }
    }

    #[test]
    fn numbering_is_no_typo() {
        for (is_typo, pairs) in [
            (
                false,
                &[["pump1", "pump2"], ["laneA", "laneB"], ["lane_a", "lane_b"], ["zoneI", "zoneII"], ["on", "in"]][..],
            ),
            (false, &[["lane", "laneB"], ["A side", "B side"], ["pump9", "pump10"], ["laneAOpen", "laneBOpen"]]),
            (
                true,
                &[["healthy", "helthy"], ["auto", "Auto"], ["laneA", "lanea"], ["pump1", "pmup1"], ["laneA", "lane_A"]],
            ),
        ] {
            pairs.iter().for_each(|pair| assert_eq!(!typos(pair).is_empty(), is_typo, "{pair:?}"));
        }
    }
}
