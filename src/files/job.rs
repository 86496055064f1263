//! Work on threads of its own, for hosts that must stay responsive and have no terminal.

use std::cell::OnceCell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// What the threads of a job share with its owner.
#[derive(Default)]
struct State {
    is_cancelled: AtomicBool,
    warnings: Mutex<Vec<String>>,
}

thread_local! {
    /// That of the job which this thread belongs to.
    static CURRENT: OnceCell<Arc<State>> = const { OnceCell::new() };
}

/// Work that runs in the background, collects its warnings, and can be cancelled.
///
/// Its threads are its own and end with it, so jobs do not wait for each other, and a process that
/// forks between jobs can start more. Dropping a job cancels it.
pub struct Job<T> {
    state: Arc<State>,
    result: Receiver<std::thread::Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work` on so many threads, or with 0 on one a core.
    pub fn start(threads: usize, work: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        let (state, (sender, result)) = (Arc::new(State::default()), mpsc::channel());
        let shared = Arc::clone(&state);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| CURRENT.with(|it| drop(it.set(Arc::clone(&shared)))))
            .build()
            .map_err(io::Error::other)?;
        // A pool that is dropped still finishes its work. The owner may have left by then.
        pool.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work)))));
        Ok(Self { state, result })
    }

    /// The result, if it comes within `timeout`. It is given once. A panic of the work is resumed here.
    pub fn wait(&mut self, timeout: Duration) -> Option<T> {
        let result = self.result.recv_timeout(timeout).ok()?;
        Some(result.unwrap_or_else(|panic| panic::resume_unwind(panic)))
    }

    /// The warnings so far, each once, as the command line would word them.
    pub fn warnings(&self) -> Vec<String> {
        self.state.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Stops the work, and says whether it has ended within `timeout`. It leaves no half-written file.
    ///
    /// The work is stopped by unwinding, so where panics abort it runs to its end.
    pub fn cancel(self, timeout: Duration) -> bool {
        self.state.is_cancelled.store(true, Ordering::Relaxed);
        !matches!(self.result.recv_timeout(timeout), Err(RecvTimeoutError::Timeout))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.state.is_cancelled.store(true, Ordering::Relaxed);
    }
}

/// Ends this thread's job if it was cancelled. Long loops call it, at least every few tenths of a second.
///
/// It unwinds, without a panic's message, so that the loops need no error to return.
pub(crate) fn stop_if_cancelled() {
    let is_cancelled = |state: &Arc<State>| state.is_cancelled.load(Ordering::Relaxed);
    if cfg!(panic = "unwind") && CURRENT.with(|it| it.get().is_some_and(is_cancelled)) {
        panic::resume_unwind(Box::new("the job was cancelled"));
    }
}

/// Gives a warning to this thread's job. False if it belongs to none.
pub(super) fn keep_warning(warning: String) -> bool {
    let Some(state) = CURRENT.with(|it| it.get().cloned()) else { return false };
    let mut warnings = state.warnings.lock().unwrap_or_else(PoisonError::into_inner);
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
    true
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use rayon::prelude::*;

    use super::*;
    use crate::files::{AtomicFile, warn};

    const LONG: Duration = Duration::from_secs(60);

    #[test]
    fn each_job_gets_the_warnings_of_its_own_threads_once() {
        let start = |name: &'static str| {
            let work = move || (0..64).into_par_iter().for_each(|_| warn(Path::new(name), "odd"));
            Job::start(3, work).unwrap()
        };
        for (mut job, name) in ["a", "b", "a"].map(|name| (start(name), name)) {
            job.wait(LONG).unwrap();
            assert_eq!(job.warnings(), [format!("{name}: odd")]);
        }
    }

    #[test]
    fn a_cancelled_job_ends_and_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let (path, (sender, started)) = (folder.path().join("endless.wav"), mpsc::channel());
        let work = move || {
            let _file = AtomicFile::create(path).unwrap();
            sender.send(()).unwrap();
            (0..4).into_par_iter().for_each(|_| {
                loop {
                    stop_if_cancelled();
                }
            });
        };
        let mut job = Job::start(2, work).unwrap();
        started.recv().unwrap();
        assert!(job.wait(Duration::ZERO).is_none());
        assert!(job.cancel(LONG));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
