//! A map whose copies share what they have in common, for what grows with each input at a prompt.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Until [`SharedMap::share`] is called it is one hash map. From then on a copy costs only what was changed since.
#[derive(Clone)]
pub struct SharedMap<K, V> {
    /// From the oldest, each more than twice as large as the next. A later one hides the earlier ones' entries.
    layers: Vec<Arc<FxHashMap<K, V>>>,
    changed: FxHashMap<K, V>,
}

impl<K, V> Default for SharedMap<K, V> {
    fn default() -> Self {
        SharedMap { layers: Vec::new(), changed: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + Hash, V: Clone> SharedMap<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.changed.get(key).or_else(|| self.layers.iter().rev().find_map(|layer| layer.get(key)))
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.get(key).is_some()
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.changed.insert(key, value);
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        let shared = || self.layers.iter().rev().find_map(|layer| layer.get(&key)).cloned().unwrap_or_default();
        self.changed.entry(key).or_insert_with(shared)
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        let is_current = |(key, value): &(&K, &V)| self.get(key).is_some_and(|current| std::ptr::eq(current, *value));
        self.changed.iter().chain(self.layers.iter().flat_map(|layer| layer.iter()).filter(is_current))
    }

    /// An entry is copied a logarithmic number of times in all.
    pub fn share(&mut self) {
        let mut newest = std::mem::take(&mut self.changed);
        while let Some(older) = self.layers.pop_if(|older| older.len() <= 2 * newest.len()) {
            let mut merged = Arc::unwrap_or_clone(older);
            merged.extend(newest);
            newest = merged;
        }
        self.layers.extend((!newest.is_empty()).then(|| Arc::new(newest)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_keeps_what_it_saw() {
        let (mut map, mut copies) = (SharedMap::<u32, Vec<u32>>::default(), Vec::new());
        for step in 0..1000 {
            map.get_or_default(step % 300).push(step);
            map.share();
            copies.push(map.clone());
        }
        assert!(copies.iter().all(|copy| copy.layers.len() <= 9 && copy.changed.is_empty()));
        assert_eq!(copies[310].get(&7), Some(&vec![7, 307]));
        assert_eq!(copies[6].get(&7), None);
        assert_eq!(map.get(&7), Some(&vec![7, 307, 607, 907]));
        assert_eq!((map.iter().count(), map.iter().map(|(_, steps)| steps.len()).sum::<usize>()), (300, 1000));
    }
}
