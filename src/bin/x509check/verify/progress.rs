//! A line on the terminal that follows a large or slow download, and is gone afterwards.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const MIB: usize = 1 << 20;
/// The line appears at this size, or after this time.
const LARGE: usize = MIB;
const SLOW: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

pub struct Progress {
    what: &'static str,
    is_terminal: bool,
    started: Instant,
    /// When the line was last drawn, and how wide it is.
    drawn: Option<(Instant, usize)>,
}

impl Progress {
    pub fn new(what: &'static str) -> Self {
        Self { what, is_terminal: io::stderr().is_terminal(), started: Instant::now(), drawn: None }
    }

    pub fn update(&mut self, received: usize, total: Option<usize>) {
        let is_due = match self.drawn {
            Some((last, _)) => last.elapsed() >= REDRAW,
            None => total.unwrap_or(received) >= LARGE || self.started.elapsed() >= SLOW,
        };
        if self.is_terminal && is_due {
            let mebibytes = |bytes| bytes as f64 / MIB as f64;
            let total = total.map_or(String::new(), |total| format!(" of {:.1}", mebibytes(total)));
            let line = format!("downloading the {}: {:.1}{total} MiB", self.what, mebibytes(received));
            draw(&line);
            self.drawn = Some((Instant::now(), line.len()));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((_, width)) = self.drawn {
            draw(&format!("{:width$}\r", ""));
        }
    }
}

/// A terminal that is gone needs no progress.
fn draw(line: &str) {
    let _ = io::stderr().write_all(format!("\r{line}").as_bytes());
}
