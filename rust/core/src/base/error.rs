//! What the core refuses, and why.

/// A request that the core cannot meet. The message is meant for the user.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The algorithm's settings do not suit the problem.
    #[error("{0}")]
    Settings(String),
    /// The history has outgrown the memory.
    #[error("there is no memory left for more than {0} designs; history=False keeps only the front")]
    HistoryFull(usize),
    /// Outputs were given for a design that is not waiting for any.
    #[error("design {0} is not waiting for its outputs")]
    NotPending(u64),
    /// A design was inserted under an id that is not new.
    #[error("the id {0} is taken")]
    IdTaken(u64),
}

/// The most memory that an algorithm's settings may call for.
const MOST_BYTES: f64 = 64.0 * (1u64 << 30) as f64;

/// Refuses settings, named by `what`, whose working set of `values` floats cannot be allocated.
///
/// Rust aborts the process when an allocation fails, so the system is asked beforehand.
pub fn require_memory(values: f64, what: &str) -> Result<(), Error> {
    let bytes = values * size_of::<f64>() as f64;
    let gibibytes = bytes / (1u64 << 30) as f64;
    let obstacle = if bytes > MOST_BYTES {
        "the limit is 64 GiB"
    } else {
        let mut probe = Vec::<u8>::new();
        let granted = probe.try_reserve_exact(bytes as usize).is_ok();
        // Without a use, the optimiser may drop the allocation and take it as granted.
        std::hint::black_box(&probe);
        if granted {
            return Ok(());
        }
        "this process cannot have that much"
    };
    Err(Error::Settings(format!("{what} needs about {gibibytes:.1} GiB of memory, and {obstacle}")))
}
