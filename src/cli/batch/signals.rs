//! Lets a batch end its checks and remove their temporary files before a signal takes effect.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

#[derive(Default)]
pub struct DeferredSignals {
    pub has_come: Arc<AtomicBool>,
    number: Arc<AtomicUsize>,
}

impl DeferredSignals {
    /// From here on, only a second signal ends the process at once.
    pub fn start(&self) {
        for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&it| !is_ignored(it)) {
            // Where a handler cannot be installed, the signal just keeps its usual effect.
            let _ = flag::register_conditional_default(signal, self.has_come.clone());
            let _ = flag::register_usize(signal, self.number.clone(), signal as usize);
            let _ = flag::register(signal, self.has_come.clone());
        }
    }

    /// If a signal has come, ends the process as that would have.
    pub fn deliver(&self) {
        if self.has_come.load(Ordering::SeqCst) {
            let signal = self.number.load(Ordering::SeqCst) as libc::c_int;
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    }
}

/// As under `nohup`.
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut present);
        present.sa_sigaction == libc::SIG_IGN
    }
}
