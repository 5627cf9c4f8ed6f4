//! What a mistyped word was meant to be.

/// The candidate that a mistyped word most likely meant.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    const MAX_CANDIDATES: usize = 20_000;
    let word = word.to_lowercase();
    let allowed = (word.len() / 3).min(2);
    let near = |candidate: &&str| word.len() <= LONGEST && candidate.len().abs_diff(word.len()) <= allowed;
    let scored = |candidate: &'a str| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate);
    let best = candidates.into_iter().take(MAX_CANDIDATES).filter(near).map(scored).min()?;
    (best.0 <= allowed).then_some(best.1)
}
