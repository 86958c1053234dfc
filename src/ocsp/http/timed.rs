//! A TCP connection on which everything, from the name lookup on, ends by one deadline.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    start: Instant,
    timeout: Duration,
}

impl Deadline {
    pub fn after(timeout: Duration) -> Self {
        Self { start: Instant::now(), timeout }
    }

    /// This deadline, or one `timeout` from now if that comes first.
    pub fn at_most(self, timeout: Duration) -> Self {
        Self::after(self.remaining().unwrap_or_default().min(timeout))
    }

    fn remaining(self) -> io::Result<Duration> {
        self.timeout.checked_sub(self.start.elapsed()).filter(|left| !left.is_zero()).ok_or(ErrorKind::TimedOut.into())
    }
}

/// Past the deadline, every call fails with [`ErrorKind::TimedOut`].
#[derive(Debug)]
pub struct TimedStream {
    stream: TcpStream,
    pub deadline: Deadline,
}

impl TimedStream {
    /// Each address of `host` gets a share of the time, so that a silent one does not hide the rest.
    pub fn connect(host: &str, port: u16, deadline: Deadline) -> io::Result<Self> {
        let addresses = resolve(host, port, deadline)?;
        let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
        for (tried, address) in addresses.iter().enumerate() {
            let share = deadline.remaining()? / u32::try_from(addresses.len() - tried).unwrap_or(u32::MAX);
            match TcpStream::connect_timeout(address, share.max(Duration::from_millis(1))) {
                Ok(stream) => return Ok(Self { stream, deadline }),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    pub fn peer(&self) -> io::Result<SocketAddr> {
        self.stream.peer_addr()
    }

    /// Runs a transfer with the time that is left, again if it was interrupted.
    fn transfer(&self, mut transfer: impl FnMut(&TcpStream, Duration) -> io::Result<usize>) -> io::Result<usize> {
        loop {
            match transfer(&self.stream, self.deadline.remaining()?) {
                Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
                result => return result,
            }
        }
    }
}

impl Read for TimedStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(|mut stream, left| stream.set_read_timeout(Some(left)).and_then(|()| stream.read(buffer)))
    }
}

impl Write for TimedStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(|mut stream, left| stream.set_write_timeout(Some(left)).and_then(|()| stream.write(bytes)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The system's resolver has no time-out, so it runs on a thread that can be left behind.
fn resolve(host: &str, port: u16, deadline: Deadline) -> io::Result<Vec<SocketAddr>> {
    if let Ok(address) = host.parse::<IpAddr>() {
        return Ok(vec![(address, port).into()]);
    }
    let left = deadline.remaining()?;
    let (sender, receiver) = mpsc::channel();
    let server = (host.to_owned(), port);
    thread::Builder::new().spawn(move || drop(sender.send(server.to_socket_addrs().map(Iterator::collect))))?;
    receiver.recv_timeout(left).map_err(|_| ErrorKind::TimedOut)?
}
