//! Lists of dotted names, shortened by what they have in common.

use indexmap::IndexMap;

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
