//! Reading a pipe or terminal without being held by it. Such a read can block for ever, so it runs
//! on a thread of its own while the caller watches for a stop. After a stop, that thread ends as
//! soon as its read returns.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use super::carry;
use crate::control::Control;
use crate::error::Error;

/// What a Linux pipe holds, and so the most that one read returns.
const CHUNK: usize = 64 << 10;
/// How long a stop may go unnoticed.
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Pipe {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    control: Control,
}

impl Pipe {
    /// `open` runs on the thread too, since opening a named pipe blocks until it has a writer.
    pub fn new<R: Read>(open: impl FnOnce() -> io::Result<R> + Send + 'static, control: &Control) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(4);
        std::thread::Builder::new().spawn(move || {
            let copied = open().and_then(|mut reader| {
                loop {
                    let mut chunk = Vec::with_capacity(CHUNK);
                    if reader.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? == 0 {
                        return Ok(());
                    }
                    // A terminal signals its end only once, so a short chunk must be the last.
                    let last = chunk.len() < CHUNK;
                    if sender.send(Ok(chunk)).is_err() || last {
                        return Ok(());
                    }
                }
            });
            if let Err(error) = copied {
                _ = sender.send(Err(error));
            }
        })?;
        Ok(Self { chunks, current: Cursor::default(), control: control.clone() })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            let received = self.chunks.recv_timeout(POLL);
            // Ctrl-C also ends the writer, and what it left unwritten is not a fault in the file.
            self.control.check().map_err(|reason| carry(Error::Stopped(reason)))?;
            match received {
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.current.read(buffer)
    }
}
