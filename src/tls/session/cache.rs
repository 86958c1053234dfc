//! A bounded table that forgets its oldest entries first.

use std::collections::BTreeMap;

pub struct Cache<T> {
    /// Each value with its place in `order`.
    entries: BTreeMap<Box<[u8]>, (u64, T)>,
    order: BTreeMap<u64, Box<[u8]>>,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Cache<T> {
    pub const fn new() -> Self {
        Self { entries: BTreeMap::new(), order: BTreeMap::new() }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, key: &[u8]) -> Option<&T> {
        self.entries.get(key).map(|entry| &entry.1)
    }

    /// Gives back the value that was under this key.
    pub fn insert(&mut self, key: &[u8], value: T) -> Option<T> {
        let old = self.remove(key);
        let place = self.order.last_key_value().map_or(0, |last| last.0 + 1);
        self.order.insert(place, key.into());
        self.entries.insert(key.into(), (place, value));
        old
    }

    pub fn remove(&mut self, key: &[u8]) -> Option<T> {
        let (place, value) = self.entries.remove(key)?;
        self.order.remove(&place);
        Some(value)
    }

    /// Removes the oldest entry if `is_due` says so.
    pub fn pop_oldest_if(&mut self, is_due: impl FnOnce(&Self, &T) -> bool) -> Option<T> {
        let (_, key) = self.order.first_key_value()?;
        let key = is_due(self, self.get(key)?).then(|| key.clone())?;
        self.remove(&key)
    }

    pub fn remove_where(&mut self, is_due: impl Fn(&T) -> bool) -> Vec<T> {
        let due: Vec<_> = self.order.values().filter(|key| self.get(key).is_some_and(&is_due)).cloned().collect();
        due.iter().filter_map(|key| self.remove(key)).collect()
    }
}
