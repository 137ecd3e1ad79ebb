//! Wakes a rank on the same machine when it has a message, which MPI cannot do.
//!
//! A ring is an empty datagram to a name in Linux's abstract namespace. It is only a hint: one
//! that is lost delays a message, and one from a stranger costs a look.

use super::workers::Rank;
use rustix::event::{PollFd, PollFlags, poll};
use std::io;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::Duration;

pub struct Doorbell {
    socket: UnixDatagram,
    job: u64,
    own: Rank,
}

impl Doorbell {
    pub fn new(job: u64, own: Rank) -> io::Result<Self> {
        let socket = UnixDatagram::bind_addr(&address(job, own)?)?;
        socket.set_nonblocking(true)?;
        Ok(Self { socket, job, own })
    }

    /// Whether that rank is within reach.
    pub fn ring(&self, rank: Rank) -> bool {
        let sent = address(self.job, rank).and_then(|to| self.socket.send_to_addr(&[], &to));
        sent.err().is_none_or(|error| error.kind() == io::ErrorKind::WouldBlock)
    }

    pub fn ring_own(&self) {
        self.ring(self.own);
    }

    /// Until it rings, unless it has since the last wait.
    pub fn wait(&self, timeout: Duration) {
        let socket = PollFd::new(&self.socket, PollFlags::IN);
        let _ = poll(&mut [socket], Some(&timeout.try_into().unwrap_or_default()));
        while self.socket.recv(&mut []).is_ok() {}
    }
}

#[cfg(target_os = "linux")]
fn address(job: u64, Rank(rank): Rank) -> io::Result<SocketAddr> {
    use std::os::linux::net::SocketAddrExt;
    SocketAddr::from_abstract_name(format!("ecpp-{job:x}-{rank}"))
}

#[cfg(not(target_os = "linux"))]
fn address(_: u64, _: Rank) -> io::Result<SocketAddr> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use std::hash::{BuildHasher, RandomState};

    #[test]
    fn a_ring_reaches_only_its_own_job_and_ends_a_wait() {
        let job = RandomState::new().hash_one(());
        let [first, second] = [0, 1].map(|rank| Doorbell::new(job, Rank(rank)).unwrap());
        assert!(!first.ring(Rank(2)));
        assert!(!Doorbell::new(!job, Rank(0)).unwrap().ring(Rank(1)));
        // More than a socket holds.
        assert!((0..2000).all(|_| first.ring(Rank(1))));
        second.wait(Duration::from_secs(1 << 20));
        assert!(second.socket.recv(&mut []).is_err());
        first.ring_own();
        assert!(first.socket.recv(&mut []).is_ok());
    }
}
