//! What workers tell each other, in the order of their clocks.

use super::clock::Time;
use super::worker::{Stamp, await_entry, await_horizon, now, write_entry};
use crate::fuel::Fuel;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Its clones are one journal. An entry is dropped once each reader has had it.
pub struct Journal<T>(Arc<Mutex<Pages<T>>>);

struct Pages<T> {
    entries: BTreeMap<Stamp, Arc<T>>,
    /// How far each reader has read.
    positions: Vec<Time>,
}

/// It gets each entry once, those of its own worker too. A clone goes on from the same place.
pub struct Reader<T> {
    journal: Journal<T>,
    number: usize,
}

impl<T> Journal<T> {
    pub fn write(&self, entry: Arc<T>) {
        self.write_later(entry, Fuel::ZERO);
    }

    /// The entry is dated so much after the present.
    pub fn write_later(&self, entry: Arc<T>, delay: Fuel) {
        write_entry(self.topic(), delay, |stamp| drop(self.pages().entries.insert(stamp, entry)));
    }

    fn topic(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn pages(&self) -> MutexGuard<'_, Pages<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Reader<T> {
    /// The first reader of a new journal.
    pub fn of_new_journal() -> Self {
        let pages = Pages { entries: BTreeMap::new(), positions: vec![Time::default()] };
        Self { journal: Journal(Arc::new(Mutex::new(pages))), number: 0 }
    }

    pub fn journal(&self) -> &Journal<T> {
        &self.journal
    }

    /// For a worker at work: the new entries, up to a little while ago.
    pub fn recent(&mut self) -> Vec<(Time, Arc<T>)> {
        let end = now().lagging();
        await_horizon(end);
        self.before(end)
    }

    /// For a worker that is idle: sleeps until there is a new entry or until `limit`, and gives all up to the
    /// present. `None` if there will never be another.
    pub fn awaited(&mut self, limit: Time) -> Option<Vec<(Time, Arc<T>)>> {
        let is_seated = await_entry(self.journal.topic(), || self.first_unread(), limit);
        (is_seated && now() < Time::END).then(|| self.before(now()))
    }

    /// The time of the first entry that it has yet to get, as far as they are written.
    pub fn first_unread(&self) -> Time {
        let pages = self.journal.pages();
        let first = pages.entries.range(first_at(pages.positions[self.number])..).next();
        first.map_or(Time::END, |(stamp, _)| stamp.time)
    }

    /// The new entries before `end`. More may yet be written there, unless the horizon has come so far.
    pub fn before(&mut self, end: Time) -> Vec<(Time, Arc<T>)> {
        let Pages { entries, positions } = &mut *self.journal.pages();
        let start = positions[self.number];
        if end <= start {
            return Vec::new();
        }
        let new = entries.range(first_at(start)..first_at(end));
        let new = new.map(|(stamp, entry)| (stamp.time, entry.clone())).collect();
        positions[self.number] = end;
        let read_by_all = positions.iter().copied().min().unwrap_or(end);
        *entries = entries.split_off(&first_at(read_by_all));
        new
    }
}

fn first_at(time: Time) -> Stamp {
    Stamp { time, ..Stamp::default() }
}

impl<T> Clone for Journal<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Clone for Reader<T> {
    fn clone(&self) -> Self {
        let positions = &mut self.journal.pages().positions;
        positions.push(positions[self.number]);
        Self { journal: self.journal.clone(), number: positions.len() - 1 }
    }
}

impl<T> Drop for Reader<T> {
    fn drop(&mut self) {
        self.journal.pages().positions[self.number] = Time::END;
    }
}
