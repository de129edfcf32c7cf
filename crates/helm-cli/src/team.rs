//! The processes that share a sweep: this one alone, or the ranks of `mpirun`.

/// The work at a frequency grows about as this power of it.
const WORK_POWER: f64 = 2.2;

pub struct Team {
    pub rank: usize,
    size: usize,
    /// How many of the processes share this machine.
    pub here: usize,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

impl Team {
    pub const ALONE: Self = Self {
        rank: 0,
        size: 1,
        here: 1,
        #[cfg(feature = "mpi")]
        universe: None,
    };

    /// This rank's share of the numbered frequencies. The highest goes first, because if any is too
    /// large it is that one; each goes to the rank that has the least work so far.
    pub fn share(&self, mut frequencies: Vec<(usize, f64)>) -> Vec<usize> {
        frequencies.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut work = vec![0f64; self.size];
        frequencies.retain(|(_, omega)| {
            let rank = (0..self.size).min_by(|&a, &b| work[a].total_cmp(&work[b])).unwrap_or(0);
            work[rank] += omega.powf(WORK_POWER);
            rank == self.rank
        });
        frequencies.into_iter().map(|entry| entry.0).collect()
    }
}

#[cfg(not(feature = "mpi"))]
impl Team {
    pub fn join() -> Self {
        Self::ALONE
    }

    pub fn meet(&self) {}

    pub fn abandon(&self, _status: u8) {}
}

#[cfg(feature = "mpi")]
use mpi::traits::{Communicator, CommunicatorCollectives};

#[cfg(feature = "mpi")]
impl Team {
    /// MPI starts only under a launcher, so that the same binary runs without one.
    pub fn join() -> Self {
        let launched = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"]
            .iter()
            .any(|name| std::env::var_os(name).is_some());
        let started = launched.then(|| mpi::initialize_with_threading(mpi::Threading::Funneled));
        let Some((universe, _)) = started.flatten() else { return Self::ALONE };
        let world = universe.world();
        let here = world.split_shared(0).size() as usize;
        Self {
            rank: world.rank() as usize,
            size: world.size() as usize,
            here,
            universe: Some(universe),
        }
    }

    /// Waits for every rank to get here. It sleeps, because a plain barrier would spin on a core.
    pub fn meet(&self) {
        let Some(universe) = &self.universe else { return };
        let mut request = universe.world().immediate_barrier();
        while let Err(pending) = request.test() {
            request = pending;
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }

    /// Ends every rank with the status.
    pub fn abandon(&self, status: u8) {
        if let Some(universe) = self.universe.as_ref().filter(|_| self.size > 1) {
            universe.world().abort(status.into());
        }
    }
}
