use super::{Pool, Reader, Share, Time, dismiss_descendants, now, sleep, spawn, spawn_first};
use crate::{Budget, Deadline, Fuel, Work, burn};
use std::sync::Arc;
use std::time::Duration;

type Entry = (u64, u64);

/// What the pool's owner reads, up to the end of the effort or of the work.
fn transcript(
    cores: usize,
    effort: Fuel,
    work: impl FnOnce(Reader<Entry>, Deadline) + Send + 'static,
) -> Vec<(Time, Entry)> {
    let pool = Pool::new(cores, effort);
    let deadline = Deadline::never();
    let mut reader = Reader::of_new_journal();
    let given = (reader.clone(), deadline.clone());
    spawn_first(&pool, move || work(given.0, given.1)).unwrap();
    let mut entries = Vec::new();
    loop {
        let outlook = pool.outlook(|| reader.first_unread(), Duration::from_secs(1));
        entries.extend(reader.before(outlook.horizon).into_iter().map(|(time, it)| (time, *it)));
        if outlook.is_effort_spent || outlook.horizon == Time::END {
            deadline.cancel();
            pool.close();
            return entries;
        }
    }
}

fn work_for(digest: u64) -> u64 {
    1000 + digest % 10_000
}

/// Burns and writes what depends on all that it has read. Its real speed is a matter of chance.
fn gossip(name: u64, mut reader: Reader<Entry>, deadline: &Deadline) {
    let mut digest = name;
    while !Budget::until(deadline).is_spent() {
        for (_, entry) in reader.recent() {
            digest = (digest ^ entry.1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(17);
        }
        burn(Work::Term, work_for(digest));
        std::thread::sleep(Duration::from_micros(fastrand::u64(..200)));
        reader.journal().write(Arc::new((name, digest)));
    }
}

fn start_gossips(weights: &[u32], reader: &Reader<Entry>, deadline: &Deadline) {
    for (&weight, name) in weights.iter().zip(1..) {
        let (reader, deadline) = (reader.clone(), deadline.clone());
        spawn("gossip", Share::of(weight), move || gossip(name, reader, &deadline)).unwrap();
    }
}

fn of_gossips(cores: usize, effort: Fuel) -> Vec<(Time, Entry)> {
    transcript(cores, effort, |reader, deadline| start_gossips(&[64, 64, 16], &reader, &deadline))
}

#[test]
fn cores_change_nothing_and_more_effort_goes_on_from_less() {
    let alone = of_gossips(1, Fuel::milli(300));
    assert!(alone.len() > 100);
    assert_eq!(of_gossips(2, Fuel::milli(300)), alone);
    assert_eq!(of_gossips(8, Fuel::milli(300)), alone);
    let longer = of_gossips(3, Fuel::milli(600));
    assert!(longer.starts_with(&alone) && longer.len() > alone.len() * 3 / 2);
}

#[test]
fn fuel_is_shared_by_the_weights() {
    let entries = of_gossips(2, Fuel::milli(1000));
    let work_of_one = |name| -> u64 {
        let own = entries.iter().filter(|(_, entry)| entry.0 == name);
        own.map(|(_, entry)| work_for(entry.1)).sum()
    };
    let ratio = work_of_one(1) as f64 / work_of_one(3) as f64;
    assert!((3.6..4.4).contains(&ratio), "{ratio}");
}

#[test]
fn a_sleeper_wakes_just_after_an_entry_and_ends_when_none_can_come() {
    let entries = transcript(2, Fuel::UNLIMITED, |mut reader, _| {
        let journal = reader.journal().clone();
        let write = move || {
            sleep(Fuel::milli(5000));
            journal.write(Arc::new((1, 0)));
        };
        spawn("writer", Share::of(1), write).unwrap();
        while let Some(entries) = reader.awaited(Time::END) {
            if entries.iter().any(|(_, entry)| entry.0 == 1) {
                reader.journal().write(Arc::new((2, 0)));
            }
        }
    });
    let [(written, (1, _)), (answered, (2, _))] = entries[..] else { panic!("{entries:?}") };
    assert!(written > Time(Fuel::milli(5000)));
    assert_eq!(answered, written.next());
}

#[test]
fn those_that_are_dismissed_burn_none_of_the_effort() {
    let work = |reader: Reader<Entry>, deadline: Deadline| {
        let inner = deadline.at_most(Duration::MAX);
        start_gossips(&[64, 64], &Reader::of_new_journal(), &inner);
        sleep(Fuel::milli(50));
        dismiss_descendants();
        inner.cancel();
        assert!(now() >= Time(Fuel::milli(50)));
        gossip(9, reader, &deadline);
    };
    let alone = transcript(1, Fuel::milli(200), work);
    assert!(alone.len() > 30);
    assert_eq!(transcript(8, Fuel::milli(200), work), alone);
}
