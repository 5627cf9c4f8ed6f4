//! Numbers and lists, as short text.

use indexmap::IndexMap;

/// A number with its digits in threes, and what it counts.
pub fn counted(number: impl ToString, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if digits == "1" { "" } else { "s" })
}

/// The first few of a list.
pub fn abridged(items: &[String], shown: usize) -> String {
    match items.len().saturating_sub(shown) {
        0 | 1 => items.join(", "),
        hidden => format!("{} and {hidden} more", items[..shown].join(", ")),
    }
}

/// Writes `a.x, a.y, b.x, b.y` as `{a, b}.{x, y}`. Each item has first parts of its own.
pub fn factored(names: &[&str]) -> Vec<String> {
    let mut by_head = IndexMap::<_, Vec<_>>::new();
    for name in names {
        let (head, tail) = name.split_once('.').map_or((*name, None), |(head, tail)| (head, Some(tail)));
        by_head.entry(head).or_default().extend(tail);
    }
    let mut by_tails = IndexMap::<_, Vec<_>>::new();
    for (head, tails) in by_head {
        by_tails.entry(factored(&tails)).or_default().push(head.to_owned());
    }
    let braced = |items: &[String]| if let [only] = items { only.clone() } else { format!("{{{}}}", items.join(", ")) };
    let items = by_tails.into_iter().flat_map(|(tails, heads)| match tails.is_empty() {
        true => heads,
        false => vec![format!("{}.{}", braced(&heads), braced(&tails))],
    });
    items.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_share_their_heads_and_tails() {
        let names = ["go", "G.a.on", "G.a.off", "G.b.on", "G.b.off", "G.c.on", "H.on", "stop"];
        assert_eq!(super::factored(&names), ["go", "stop", "G.{{a, b}.{on, off}, c.on}", "H.on"]);
    }
}
