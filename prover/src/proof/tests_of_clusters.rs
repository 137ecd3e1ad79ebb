//! Proofs on ranks that come and go. The ranks are in this process, and the test carries their messages.

use super::*;
use crate::checkpoint::Checkpoint;
use crate::options::Options;
use crate::problems::Warning;
use crate::prove;
use crate::schedule::cluster::{Command, Member, Reply};
use crate::schedule::relay::{Relay, lead, start_rank};
use crate::schedule::task::{Event, Rank, decode, encode};
use crate::schedule::threads::Threads;
use crate::schedule::workers::{ClusterEvent, News};
use crate::store::{State, States};
use crate::test_support::seeded_prime;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// With more threads than rank 0, a rank is the first choice for each task.
const THREADS_OF_A_RANK: NonZeroUsize = NonZeroUsize::new(3).unwrap();

#[derive(Default)]
struct Heard {
    warnings: Vec<String>,
    news: Vec<News>,
}

impl Observer for Heard {
    fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning.to_string());
    }

    fn hear(&mut self, news: &News) {
        self.news.push(news.clone());
    }
}

impl Heard {
    fn count(&self, is_wanted: fn(&ClusterEvent) -> bool) -> usize {
        self.news.iter().filter(|news| is_wanted(&news.event)).count()
    }
}

/// The messages of one pass of the carrier, for one rank.
#[derive(Default)]
struct Traffic {
    commands: Vec<Vec<u8>>,
    replies: Vec<Vec<u8>>,
}

impl Traffic {
    fn commands(&self) -> impl Iterator<Item = Command> {
        self.commands.iter().map(|bytes| decode(bytes).unwrap())
    }
}

enum Fate {
    Stays,
    IsLost,
    IsReplaced,
}

#[derive(Default)]
struct Carrier {
    of_rank_0: Relay,
    others: BTreeMap<Rank, Relay>,
}

impl Carrier {
    fn add_rank(&mut self) {
        let relay = Relay::default();
        let member = start_rank(relay.clone(), THREADS_OF_A_RANK, u64::MAX, STAGES).unwrap();
        let rank = self.of_rank_0.join(Member { host: "elsewhere".into(), ..member });
        self.others.insert(rank, relay);
    }

    /// Passes on what waits. `meddle` may change it, and decides what becomes of each rank afterwards.
    fn carry(&mut self, meddle: &mut impl FnMut(Rank, &mut Traffic) -> Fate) {
        for (rank, relay) in self.others.clone() {
            let commands = self.of_rank_0.take(rank).unwrap_or_default();
            let mut traffic = Traffic { commands, replies: relay.take(Rank(0)).unwrap() };
            let fate = meddle(rank, &mut traffic);
            relay.deliver(Rank(0), traffic.commands);
            self.of_rank_0.deliver(rank, traffic.replies);
            match fate {
                Fate::Stays => continue,
                Fate::IsLost => {}
                Fate::IsReplaced => self.add_rank(),
            }
            relay.close();
            self.others.remove(&rank);
            self.of_rank_0.lose(rank, "the test says so".into());
        }
    }
}

/// Proves a prime with so many further ranks at the start, and asserts that the certificate is the usual one.
fn prove_on_ranks(
    ranks: usize,
    mut meddle: impl FnMut(Rank, &mut Traffic) -> Fate + Send,
) -> Heard {
    let n = seeded_prime(1100, 3);
    let options = &Options::default();
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("checkpoint");
    let (checkpoint, records) = Checkpoint::open(&path, &n, Duration::from_millis(1)).unwrap();
    let mut chain = Chain::new(n.clone(), options, checkpoint, records);
    let mut carrier = Carrier::default();
    for _ in 0..ranks {
        carrier.add_rank();
    }
    let relay = carrier.of_rank_0.clone();
    let mut heard = Heard::default();
    let has_ended = AtomicBool::new(false);
    let end = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !has_ended.load(Relaxed) {
                carrier.carry(&mut meddle);
                std::thread::sleep(Duration::from_micros(200));
            }
            carrier.others.values().for_each(Relay::close);
        });
        let goal = &Goal { options, phases: Phases::Both, verifies: true };
        let threads = &mut Threads::new(NonZeroUsize::MIN);
        let end =
            lead(relay, threads, STAGES, |workers| complete(&mut chain, goal, workers, &mut heard));
        has_ended.store(true, Relaxed);
        end
    });
    assert_eq!(end.unwrap(), End::Proved);
    assert_eq!(chain.certificate(""), prove(&n, options).unwrap());
    heard
}

#[test]
fn a_task_may_lose_any_number_of_ranks_and_the_run_goes_on_alone() {
    let heard = prove_on_ranks(1, |Rank(rank), traffic| {
        let has_a_task = traffic.commands().any(|command| matches!(command, Command::Run(_)));
        match rank {
            _ if !has_a_task => Fate::Stays,
            ..20 => Fate::IsReplaced,
            _ => Fate::IsLost,
        }
    });
    assert_eq!(heard.warnings, [""; 0]);
    assert_eq!(heard.count(|event| matches!(event, ClusterEvent::Lost { .. })), 20);
    let first = heard.news[0].to_string();
    assert!(
        first.contains("rank 1, with 3 threads") && first.ends_with("2 machines with 4 threads")
    );
    assert!(heard.news.last().unwrap().to_string().ends_with("now 1 machine with 1 thread"));
}

#[test]
fn the_task_of_a_lost_rank_goes_on_from_its_last_state() {
    let mut saved = States::new();
    let mut resumed = 0;
    prove_on_ranks(1, |_, traffic| {
        for command in traffic.commands() {
            if let Command::Resume(key, state) = command {
                assert_eq!(saved.get(&key), Some(&state));
                resumed += 1;
            }
        }
        // The rank is lost right after it has saved, until some task has been resumed.
        for (place, bytes) in traffic.replies.iter().enumerate() {
            if let Reply { event: Event::Saved(states, _), .. } = decode(bytes).unwrap() {
                let has_work = states.values().any(|state| *state != State::default());
                saved.extend(states);
                if has_work && resumed == 0 {
                    traffic.replies.truncate(place + 1);
                    return Fate::IsReplaced;
                }
            }
        }
        Fate::Stays
    });
    assert!(resumed > 0);
}

#[test]
fn ranks_that_keep_giving_wrong_results_are_left_out() {
    let heard = prove_on_ranks(4, |Rank(rank), traffic| {
        for bytes in traffic.replies.iter_mut().filter(|_| rank < 4) {
            let mut reply: Reply = decode(bytes).unwrap();
            if let Event::Ended(Some(checked), _) = &mut reply.event {
                checked.checksum ^= 1;
            }
            *bytes = encode(&reply);
        }
        Fate::Stays
    });
    assert_eq!(heard.count(|event| matches!(event, ClusterEvent::LeftOut { .. })), 3);
    let last = heard.news.last().unwrap();
    assert!(last.is_warning() && last.to_string().ends_with("it has given 3 wrong results"));
    assert_eq!(last.census.threads, 4);
    assert!(!heard.warnings.iter().any(|warning| warning.contains("rank 4")));
}

#[test]
fn a_rank_whose_message_cannot_be_read_is_left_out() {
    let heard = prove_on_ranks(1, |_, traffic| {
        traffic.replies.fill(vec![0xFF]);
        Fate::Stays
    });
    assert!(heard.news[1].to_string().contains("left out: a message from rank 1 cannot be read"));
}
