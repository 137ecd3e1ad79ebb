//! Encodes the messages that a rank sends, and keeps the time between its polls.

use super::transport::{Arrival, Pause, Transport};
use crate::schedule::task::{Rank, encode};
use serde::Serialize;
use std::time::Duration;

/// One rank's end of a transport.
pub struct Mailbox<'a, T> {
    pub transport: &'a mut T,
    pause: Pause,
}

impl<'a, T: Transport> Mailbox<'a, T> {
    pub fn new(transport: &'a mut T) -> Self {
        Self { transport, pause: Pause::default() }
    }

    pub fn send(&mut self, rank: Rank, message: &impl Serialize) {
        self.transport.send(rank, encode(message));
        self.pause.note_traffic();
    }

    pub fn receive(&mut self) -> Option<Arrival> {
        let arrival = self.transport.receive()?;
        self.pause.note_traffic();
        Some(arrival)
    }

    /// Returns the time to the next poll.
    pub fn pause(&self) -> Duration {
        self.pause.length()
    }
}
