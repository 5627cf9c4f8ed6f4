//! Tables from the value of a variable to the few things that can apply there.

use std::collections::BTreeMap;

use super::layout::{Field, Layout};
use super::values::Test;
use crate::sorting::Sort;

/// A test that passes more values than this would fill a table and rule out little. It is a kilobyte for each.
const MAX_KEY_VALUES: u64 = 256;

/// A list of items for each value of one variable.
pub struct ByValue<T> {
    field: Field,
    /// The codes that have items, if those are few and far between. Otherwise each code has a row.
    sparse: Option<Box<[u32]>>,
    starts: Box<[u32]>,
    items: Box<[T]>,
}

impl<T> ByValue<T> {
    pub fn new(field: Field, mut entries: Vec<(i64, T)>) -> Self {
        entries.order_by_key(|&(value, _)| value);
        let codes: Vec<_> = entries.iter().map(|&(value, _)| field.encode(value)).collect();
        let start = |code| codes.partition_point(|&other| other < code) as u32;
        let end = [codes.len() as u32];
        let last = codes.last().copied().unwrap_or(0);
        let (starts, sparse) = if last as usize <= 64 + 4 * codes.len() {
            ((0..=last).map(start).chain(end).collect(), None)
        } else {
            let mut used = codes.clone();
            used.dedup();
            (used.iter().copied().map(start).chain(end).collect(), Some(used.into()))
        };
        Self { field, sparse, starts, items: entries.into_iter().map(|(_, item)| item).collect() }
    }

    #[inline]
    pub fn get(&self, state: &[u64]) -> &[T] {
        let code = self.field.code(state);
        let row = self.sparse.as_ref().map_or(code as usize, |used| used.binary_search(&code).unwrap_or(used.len()));
        match self.starts.get(row..row + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// Numbered candidates, each filed under a test that must pass for it to apply.
pub struct Dispatch {
    tables: Vec<ByValue<u32>>,
    unfiled: Vec<u32>,
}

impl Dispatch {
    /// Takes for each candidate the tests that it needs, and files it under the strictest.
    pub fn new<'a>(layout: &Layout, needs: impl Iterator<Item = impl IntoIterator<Item = &'a Test>>) -> Self {
        let (mut filed, mut unfiled) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (tests, candidate) in needs.zip(0..) {
            let narrow = tests.into_iter().filter(|test| test.count() <= MAX_KEY_VALUES);
            match narrow.min_by(|a, b| a.share().total_cmp(&b.share())) {
                Some(key) => filed.entry(key.variable).or_default().extend(key.values().map(|at| (at, candidate))),
                None => unfiled.push(candidate),
            }
        }
        let tables = filed.into_iter().map(|(variable, entries)| ByValue::new(layout.fields[variable], entries));
        Self { tables: tables.collect(), unfiled }
    }

    /// All that can apply in a state, each once, in no particular order.
    #[inline]
    pub fn candidates(&self, state: &[u64]) -> impl Iterator<Item = usize> {
        self.tables.iter().flat_map(|table| table.get(state)).chain(&self.unfiled).map(|&candidate| candidate as usize)
    }
}
