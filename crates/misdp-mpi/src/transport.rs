//! Messages over MPI, without ever blocking: a blocking MPI call spins, and would take a core from the search.
//!
//! MPI's default handler aborts the job on any error, so no call's return code needs a look.

use std::collections::HashMap;
use std::ffi::c_int;
use std::time::Instant;

use misdp_solver::cluster::{Transport, polling_pause};
use mpi::environment::Universe;
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRawMut, Communicator, Equivalence, Source};

/// MPI counts in 32 bits, so a long message goes in pieces. The tag tells whether more follow.
const PIECE_BYTES: usize = 1 << 20;
const LAST_PIECE: c_int = 0;
const MORE_FOLLOWS: c_int = 1;

/// An operation in progress, with the buffer that MPI is using. It must be complete before it is dropped.
struct Operation {
    request: ffi::MPI_Request,
    buffer: Vec<u8>,
}

// SAFETY: a request is only a handle. `join` demands MPI_THREAD_SERIALIZED, which lets any thread use it, and every call
// goes through `&mut` to the one transport, so no two overlap.
unsafe impl Send for Operation {}

impl Operation {
    /// `start` gets the buffer and the place for the request.
    fn start(mut buffer: Vec<u8>, start: impl FnOnce(&mut [u8], &mut ffi::MPI_Request) -> c_int) -> Self {
        // SAFETY: the constant is never written after the program is loaded.
        let mut request = unsafe { ffi::RSMPI_REQUEST_NULL };
        start(&mut buffer, &mut request);
        Self { request, buffer }
    }

    fn is_complete(&mut self) -> bool {
        let mut flag = 0;
        // SAFETY: the request is active, or null after an earlier success, which MPI_Test accepts.
        unsafe { ffi::MPI_Test(&mut self.request, &mut flag, ffi::RSMPI_STATUS_IGNORE) };
        flag != 0
    }
}

struct Arrival {
    from: usize,
    tag: c_int,
    operation: Operation,
}

pub(crate) struct MpiTransport {
    rank: usize,
    size: usize,
    sends: Vec<Operation>,
    /// In the order in which they were matched, which for one sender is the order of sending.
    arrivals: Vec<Arrival>,
    /// For each sender, the pieces of a message so far.
    partial: HashMap<usize, Vec<u8>>,
}

impl MpiTransport {
    pub(crate) fn new(universe: &Universe) -> Self {
        let (rank, size) = (universe.world().rank() as usize, universe.world().size() as usize);
        Self { rank, size, sends: Vec::new(), arrivals: Vec::new(), partial: HashMap::new() }
    }

    /// A synchronous send completes only once it has been matched, which lets `drop` know that none is left over.
    fn send_piece(&mut self, to: usize, tag: c_int, piece: Vec<u8>) {
        self.sends.push(Operation::start(piece, |bytes, request| {
            let (start, count) = (bytes.as_ptr().cast(), bytes.len() as c_int);
            // SAFETY: the operation keeps the buffer's memory alive and untouched until the request is complete.
            unsafe {
                ffi::MPI_Issend(start, count, ffi::RSMPI_UINT8_T, to as c_int, tag, ffi::RSMPI_COMM_WORLD, request)
            }
        }));
    }

    fn start_receives(&mut self) {
        let world = SimpleCommunicator::world();
        // A probe that finds nothing makes MPI look at the network, and only the next probe sees what that brought.
        let probe = || world.any_process().immediate_matched_probe();
        while let Some((mut message, status)) = probe().or_else(probe) {
            let count = status.count(u8::equivalent_datatype());
            let operation = Operation::start(vec![0; count as usize], |bytes, request| {
                // SAFETY: as for a send; the buffer has the size of the matched message.
                unsafe {
                    ffi::MPI_Imrecv(bytes.as_mut_ptr().cast(), count, ffi::RSMPI_UINT8_T, message.as_raw_mut(), request)
                }
            });
            self.arrivals.push(Arrival { from: status.source_rank() as usize, tag: status.tag(), operation });
        }
    }

    /// A complete piece that is its sender's oldest.
    fn take_piece(&mut self) -> Option<Arrival> {
        let mut delayed = Vec::new();
        let position = self.arrivals.iter_mut().position(|arrival| {
            let is_ready = !delayed.contains(&arrival.from) && arrival.operation.is_complete();
            delayed.push(arrival.from);
            is_ready
        })?;
        Some(self.arrivals.remove(position))
    }

    fn discard_messages_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            if self.receive().is_none() {
                std::thread::sleep(polling_pause(began.elapsed()));
            }
        }
    }
}

impl Transport for MpiTransport {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn send(&mut self, to: usize, message: Vec<u8>) {
        if message.len() <= PIECE_BYTES {
            return self.send_piece(to, LAST_PIECE, message);
        }
        let mut pieces = message.chunks(PIECE_BYTES).peekable();
        while let Some(piece) = pieces.next() {
            self.send_piece(to, if pieces.peek().is_some() { MORE_FOLLOWS } else { LAST_PIECE }, piece.to_vec());
        }
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.is_sending();
        self.start_receives();
        loop {
            let Arrival { from, tag, operation } = self.take_piece()?;
            let mut message = self.partial.remove(&from).unwrap_or_default();
            message.extend(operation.buffer);
            if tag == LAST_PIECE {
                return Some((from, message));
            }
            self.partial.insert(from, message);
        }
    }

    fn is_sending(&mut self) -> bool {
        self.sends.retain_mut(|send| !send.is_complete());
        !self.sends.is_empty()
    }
}

/// Leaves no message behind, as MPI demands: a rank enters the barrier once its own have all been matched, and goes on
/// receiving until every rank has entered.
impl Drop for MpiTransport {
    fn drop(&mut self) {
        if std::thread::panicking() {
            SimpleCommunicator::world().abort(1);
        }
        self.discard_messages_until(|transport| !transport.is_sending());
        // SAFETY: the barrier has no buffer, and its request is completed just below.
        let mut barrier =
            Operation::start(Vec::new(), |_, request| unsafe { ffi::MPI_Ibarrier(ffi::RSMPI_COMM_WORLD, request) });
        self.discard_messages_until(|transport| barrier.is_complete() && transport.arrivals.is_empty());
    }
}
