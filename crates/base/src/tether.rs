//! Has Linux kill a child's whole process group when we are gone, however we end.
//!
//! A pipe can signal a group when its other end is closed. We hold both ends of one, and set each
//! to send `SIGKILL`. Whichever is closed first, by a drop or by our death, sets off the other.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

/// From Linux's `fcntl.h`; the `libc` crate lacks it.
const F_SETSIG: libc::c_int = 10;

pub struct Tether {
    _ends: (PipeReader, PipeWriter),
}

impl Tether {
    /// Ties the process that `command` starts next, which must lead a group of its own. That
    /// process also dies with the thread that starts it.
    pub fn attach(command: &mut Command) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let descriptors = [reader.as_raw_fd(), writer.as_raw_fd()];
        let parent = std::process::id();
        // SAFETY: the closure makes only async-signal-safe calls.
        unsafe {
            command.pre_exec(move || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                if libc::getppid().cast_unsigned() != parent {
                    libc::_exit(1);
                }
                // These settings belong to the open pipe, so they outlast the child's copies.
                for end in descriptors {
                    libc::fcntl(end, libc::F_SETOWN, -libc::getpid());
                    libc::fcntl(end, F_SETSIG, libc::SIGKILL);
                    libc::fcntl(end, libc::F_SETFL, libc::O_ASYNC);
                }
                Ok(())
            });
        }
        Ok(Self { _ends: (reader, writer) })
    }
}
