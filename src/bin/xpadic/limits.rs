//! The limits that the binary keeps itself, beside the library's budget.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use xpadic::{Error, Integer};

use crate::failure::{Failure, Result};

/// The memory in use is measured again after this many bytes have been charged.
const STRIDE: usize = 1 << 20;
/// What one step of a program is taken to allocate: a node or a term, with its handle.
const STEP_BYTES: usize = 256;
/// The address space allowed for a thread. The C library alone maps 128 MiB to start its heap.
const THREAD_SPACE: usize = 512 << 20;

#[derive(Clone)]
pub struct Limits {
    pub max_degree: usize,
    pub max_depth: usize,
    pub max_bits: usize,
    pub max_file_size: usize,
    pub max_memory: usize,
    pub max_precision: Option<usize>,
    /// The budget's cancellation flag.
    pub interrupted: Arc<AtomicBool>,
}

thread_local! {
    static UNMEASURED: Cell<usize> = const { Cell::new(0) };
}

impl Limits {
    /// `degree`, if it is within the limit.
    pub fn degree(&self, degree: &Integer) -> Result<usize> {
        degree.to_usize().filter(|&degree| degree <= self.max_degree).ok_or_else(|| {
            Failure::limit(format!("the degree is more than {}", self.max_degree), "--max-degree")
        })
    }

    /// Makes all work stop, or lets it go on again.
    pub fn interrupt(&self, stop: bool) {
        self.interrupted.store(stop, Ordering::Relaxed);
    }

    /// The threads that leave room for work under `ulimit -v`.
    pub fn max_threads(&self) -> usize {
        address_space().map_or(usize::MAX, |bytes| bytes / THREAD_SPACE)
    }

    /// Announces a step that makes `count` nodes.
    pub fn charge_nodes(&self, count: usize) -> Result<()> {
        self.charge(count.saturating_mul(STEP_BYTES))
    }

    /// Announces a step that allocates about `bytes`. It is refused after an interrupt, or if the
    /// process would outgrow its memory.
    pub fn charge(&self, bytes: usize) -> Result<()> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Error::Cancelled.into());
        }
        let unmeasured = UNMEASURED.take().saturating_add(bytes).saturating_add(STEP_BYTES);
        if unmeasured < STRIDE {
            UNMEASURED.set(unmeasured);
            return Ok(());
        }
        let resident = process_figure("status", "VmRSS:").unwrap_or(0) << 10;
        if resident.saturating_add(bytes) > self.max_memory {
            let message = format!("this needs more than {} bytes of memory", self.max_memory);
            return Err(Failure::limit(message, "--max-memory"));
        }
        // A full vector or table doubles, so as much as is in use may be asked for at once.
        let mapped = process_figure("status", "VmSize:").unwrap_or(0) << 10;
        let need = (mapped + resident + STRIDE).saturating_add(bytes);
        match address_space() {
            Some(limit) if need > limit => {
                let message = format!("this needs more than the process's {limit} bytes of memory");
                Err(Failure::limit(message, "ulimit -v"))
            }
            _ => Ok(()),
        }
    }
}

fn address_space() -> Option<usize> {
    process_figure("limits", "Max address space")
}

/// The number after `label` in one of Linux's files about this process.
fn process_figure(file: &str, label: &str) -> Option<usize> {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
