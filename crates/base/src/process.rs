//! Child processes that cannot outlive their owner, nor block it past its deadline.

use super::Deadline;
#[cfg(target_os = "linux")]
use super::tether::Tether;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

#[cfg(target_os = "linux")]
const LARGE_PIPE: libc::c_int = 1 << 20;
const QUICK_REPLY: Duration = Duration::from_millis(4);
const TO_PILE_UP: Duration = Duration::from_micros(200);

static CHILDREN: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// A process with all three streams piped. It is killed on drop, with the processes that it has
/// started. On Linux they also die with us, even when we are killed.
pub struct Child {
    process: std::process::Child,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    /// How many bytes of `errors` are kept.
    pub errors_kept: usize,
    /// Kept between reads, since clearing it would cost more than most of them.
    buffer: Box<[u8]>,
    /// Whether its output is left to pile up between reads.
    is_read_in_bulk: bool,
    #[cfg(target_os = "linux")]
    _tether: Tether,
}

impl Child {
    /// `command` must not be started again.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Its own group, so that Ctrl-C reaches only us, and a wrapper script dies whole.
        command.process_group(0);
        #[cfg(target_os = "linux")]
        let tether = Tether::attach(command)?;
        let process = command.spawn()?;
        if let Some(input) = &process.stdin {
            // SAFETY: the descriptor is open and ours.
            unsafe { libc::fcntl(input.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
        }
        CHILDREN.lock().unwrap_or_else(PoisonError::into_inner).push(process.id());
        Ok(Self {
            process,
            output: Vec::new(),
            errors: Vec::new(),
            errors_kept: 1 << 16,
            buffer: vec![0; 1 << 16].into(),
            is_read_in_bulk: false,
            #[cfg(target_os = "linux")]
            _tether: tether,
        })
    }

    /// For a process that writes much, a page at a time: to wake up for each costs more than the writing.
    pub fn read_in_bulk(&mut self) {
        #[cfg(target_os = "linux")]
        if let Some(output) = &self.process.stdout {
            // SAFETY: the descriptor is open and ours.
            let size = unsafe { libc::fcntl(output.as_raw_fd(), libc::F_SETPIPE_SZ, LARGE_PIPE) };
            self.is_read_in_bulk = size >= LARGE_PIPE;
        }
    }

    /// How long it has waited for a core so far; zero where the system does not tell.
    fn time_in_queue(&self) -> Duration {
        let figures = std::fs::read_to_string(format!("/proc/{}/schedstat", self.process.id()));
        let waited = figures.ok().and_then(|figures| figures.split(' ').nth(1)?.parse().ok());
        Duration::from_nanos(waited.unwrap_or(0))
    }

    /// Sends `input` and gathers output until `done` accepts it. The time in which the process waits for a
    /// core does not count against `patience`.
    pub fn exchange(
        &mut self,
        mut input: &[u8],
        deadline: &Deadline,
        patience: Duration,
        mut done: impl FnMut(&[u8]) -> bool,
    ) -> io::Result<()> {
        let start = Instant::now();
        let mut queued_before = None;
        while !(input.is_empty() && done(&self.output)) {
            if self.process.stdout.is_none() {
                return Err(ErrorKind::UnexpectedEof.into());
            } else if start.elapsed() > QUICK_REPLY {
                let queued = self.time_in_queue();
                let excused = queued.saturating_sub(*queued_before.get_or_insert(queued));
                if start.elapsed().saturating_sub(excused) > patience {
                    return Err(ErrorKind::TimedOut.into());
                }
            }
            self.pump(&mut input, deadline)?;
        }
        Ok(())
    }

    /// Sends `input`, closes it, and gathers at most `limit` bytes until the process ends.
    pub fn finish(
        &mut self,
        input: &[u8],
        deadline: &Deadline,
        limit: usize,
    ) -> io::Result<ExitStatus> {
        match self.exchange(input, deadline, Duration::MAX, |_| true) {
            Err(error) if error.kind() == ErrorKind::TimedOut => return Err(error),
            _ => self.process.stdin = None,
        }
        while self.process.stdout.is_some() || self.process.stderr.is_some() {
            self.pump(&mut &[][..], deadline)?;
            if self.output.len() > limit {
                return Err(ErrorKind::FileTooLarge.into());
            }
        }
        loop {
            match self.process.try_wait()? {
                Some(status) => return Ok(status),
                None if deadline.has_passed() => return Err(ErrorKind::TimedOut.into()),
                None => std::thread::sleep(Duration::from_micros(100)),
            }
        }
    }

    fn pump(&mut self, input: &mut &[u8], deadline: &Deadline) -> io::Result<()> {
        if deadline.has_passed() {
            return Err(ErrorKind::TimedOut.into());
        }
        let watch =
            |fd: Option<RawFd>, events| libc::pollfd { fd: fd.unwrap_or(-1), events, revents: 0 };
        let process = &mut self.process;
        let writing = process.stdin.as_ref().filter(|_| !input.is_empty());
        let mut fds = [
            watch(writing.map(AsRawFd::as_raw_fd), libc::POLLOUT),
            watch(process.stdout.as_ref().map(AsRawFd::as_raw_fd), libc::POLLIN),
            watch(process.stderr.as_ref().map(AsRawFd::as_raw_fd), libc::POLLIN),
        ];
        // SAFETY: `fds` holds the three entries that the call is told of.
        unsafe { libc::poll(fds.as_mut_ptr(), 3, 5) };
        if let (true, Some(stdin)) = (fds[0].revents != 0, &mut process.stdin) {
            match stdin.write(input) {
                Ok(written) => *input = &input[written..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
        }
        if fds[1].revents != 0 {
            let before = self.output.len();
            read_some(&mut process.stdout, &mut self.buffer, &mut self.output)?;
            let count = self.output.len() - before;
            if self.is_read_in_bulk && (1..self.buffer.len() / 2).contains(&count) {
                std::thread::sleep(TO_PILE_UP);
            }
        }
        if fds[2].revents != 0 {
            read_some(&mut process.stderr, &mut self.buffer, &mut self.errors)?;
            self.errors.truncate(self.errors_kept);
        }
        Ok(())
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let id = self.process.id();
        if matches!(self.process.try_wait(), Ok(None)) {
            // SAFETY: the child is not reaped yet, so the group is still its own.
            unsafe { libc::kill(-id.cast_signed(), libc::SIGKILL) };
            let _ = self.process.wait();
        }
        CHILDREN.lock().unwrap_or_else(PoisonError::into_inner).retain(|&child| child != id);
    }
}

fn read_some(
    stream: &mut Option<impl Read>,
    buffer: &mut [u8],
    into: &mut Vec<u8>,
) -> io::Result<()> {
    match stream.as_mut().map_or(Ok(0), |stream| stream.read(buffer)) {
        Ok(0) => *stream = None,
        Ok(count) => into.extend_from_slice(&buffer[..count]),
        Err(error) if error.kind() == ErrorKind::Interrupted => {}
        Err(error) => return Err(error),
    }
    Ok(())
}

/// The resident memory of this process and its children; zero where the system does not tell.
pub fn resident_bytes() -> u64 {
    let pages = |id: u32| -> Option<u64> {
        std::fs::read_to_string(format!("/proc/{id}/statm")).ok()?.split(' ').nth(1)?.parse().ok()
    };
    let children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner).clone();
    // SAFETY: `sysconf` has no preconditions.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.unsigned_abs();
    children.into_iter().chain([std::process::id()]).filter_map(pages).sum::<u64>() * page
}

/// The program that the environment `variable` names; else the first of `names` beside this
/// executable or on the search path.
pub fn find_program(variable: Option<&str>, names: &[String]) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    if let Some(chosen) = variable.and_then(std::env::var_os).map(PathBuf::from) {
        let on_path = std::env::split_paths(&path).map(|folder| folder.join(&chosen));
        return std::iter::once(chosen.clone()).chain(on_path).find(|file| file.is_file());
    }
    let beside = std::env::current_exe().ok().and_then(|exe| Some(exe.parent()?.to_owned()));
    let folders: Vec<_> = beside.into_iter().chain(std::env::split_paths(&path)).collect();
    let mut files =
        names.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
    files.find(|file| file.is_file())
}
