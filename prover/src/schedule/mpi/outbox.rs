//! Holds the MPI messages that are on their way. A long one leaves only when its receiver polls, and the sender has
//! other ranks to serve meanwhile.
#![allow(unsafe_code)]

use mpi::Tag;
use mpi::request::{Request, StaticScope};
use mpi::traits::Destination;
use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

struct Outgoing {
    /// The `mpi` crate panics if this is dropped unfinished, which would turn any error into a crash.
    request: ManuallyDrop<Request<'static, [u8]>>,
    /// This is a leaked box, which the request borrows.
    bytes: NonNull<[u8]>,
}

#[derive(Default)]
pub struct Outbox {
    messages: VecDeque<Outgoing>,
    bytes_held: usize,
}

impl Outbox {
    pub fn post(&mut self, destination: impl Destination, tag: Tag, bytes: Box<[u8]>) {
        self.bytes_held += bytes.len();
        let bytes = NonNull::from(Box::leak(bytes));
        // SAFETY: nothing changes the bytes, and only `release` frees them, after the request.
        let borrowed = unsafe { bytes.as_ref() };
        let request = destination.immediate_send_with_tag(StaticScope, borrowed, tag);
        self.messages.push_back(Outgoing { request: ManuallyDrop::new(request), bytes });
    }

    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    /// Frees the oldest messages as far as they have left, and returns the bytes still held.
    pub fn release(&mut self) -> usize {
        while let Some(Outgoing { request, bytes }) = self.messages.pop_front() {
            if let Err(request) = ManuallyDrop::into_inner(request).test() {
                self.messages.push_front(Outgoing { request: ManuallyDrop::new(request), bytes });
                break;
            }
            self.bytes_held -= bytes.len();
            // SAFETY: this is the box that `post` leaked, and its only borrower has just ended.
            drop(unsafe { Box::from_raw(bytes.as_ptr()) });
        }
        self.bytes_held
    }
}
