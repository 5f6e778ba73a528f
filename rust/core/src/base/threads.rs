//! The core's threads: a private pool, started on first use and limited by `MOORS_THREADS`.
//!
//! Callers say how the work is cut up, and each piece writes only its own output, so a result cannot
//! depend on the number of threads. Each function takes `threaded`, the caller's verdict on whether the
//! work repays waking the pool (about 100 µs of it does).

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::sync::Mutex;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const LIMIT_VARIABLE: &str = "MOORS_THREADS";

/// A value of `MOORS_THREADS` that is not a count of threads.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{LIMIT_VARIABLE} must be a whole number of at least 1, but is {0:?}; moors will use one thread")]
pub struct BadLimit(String);

/// The most threads that the environment allows.
pub fn limit() -> Result<usize, BadLimit> {
    parse_limit(&std::env::var_os(LIMIT_VARIABLE).unwrap_or_default())
}

fn parse_limit(setting: &OsStr) -> Result<usize, BadLimit> {
    match setting.to_string_lossy().trim() {
        "" => Ok(usize::MAX),
        text => text.parse().map(NonZeroUsize::get).map_err(|_| BadLimit(text.to_owned())),
    }
}

/// How many threads share threaded work.
pub fn count() -> usize {
    pool(true).map_or(1, ThreadPool::current_num_threads)
}

/// The value of `task` for each index below `count`, in order.
pub fn map<T: Send>(threaded: bool, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    match pool(threaded) {
        Some(pool) => pool.install(|| (0..count).into_par_iter().map(&task).collect()),
        None => (0..count).map(task).collect(),
    }
}

/// Calls `task` on each chunk of `length` items.
pub fn for_each_chunk<T: Send>(
    threaded: bool,
    items: &mut [T],
    length: usize,
    task: impl Fn(&mut [T]) + Sync,
) {
    match pool(threaded && items.len() > length) {
        Some(pool) => pool.install(|| items.par_chunks_mut(length).for_each(&task)),
        None => items.chunks_mut(length).for_each(task),
    }
}

/// This process's pool, or `None` to work on the calling thread.
fn pool(wanted: bool) -> Option<&'static ThreadPool> {
    // A forked child inherits the pool but not its threads, so a pool belongs to a process id.
    static POOL: Mutex<Option<(u32, Option<&'static ThreadPool>)>> = Mutex::new(None);
    if !wanted {
        return None;
    }
    let process = std::process::id();
    // Never wait: the lock may have been held, at a fork, by a thread that this process does not have.
    let mut slot = POOL.try_lock().ok()?;
    match *slot {
        Some((owner, pool)) if owner == process => pool,
        _ => slot.insert((process, start_pool())).1,
    }
}

fn start_pool() -> Option<&'static ThreadPool> {
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = cores.min(limit().unwrap_or(1));
    if threads == 1 {
        return None;
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|index| format!("moors-{index}"));
    // Leaked, because dropping it in a forked child would signal threads that are not there.
    Some(Box::leak(Box::new(builder.build().ok()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_a_positive_count_or_absent() {
        assert_eq!(parse_limit(" 3 ".as_ref()), Ok(3));
        assert_eq!(parse_limit("".as_ref()), Ok(usize::MAX));
        for bad in ["0", "-1", "1.5", "many"] {
            assert_eq!(parse_limit(bad.as_ref()), Err(BadLimit(bad.to_owned())));
        }
    }

    #[test]
    fn nested_work_comes_back_in_order() {
        for threaded in [false, true] {
            // Each item begins as the index at which its chunk starts.
            let mut items: Vec<usize> = (0..103).map(|index| index / 10 * 10).collect();
            for_each_chunk(threaded, &mut items, 10, |chunk| {
                let start = chunk[0];
                chunk.copy_from_slice(&map(threaded, chunk.len(), |index| start + index));
            });
            assert_eq!(items, (0..103).collect::<Vec<_>>());
        }
    }
}
