//! Blocks in waves, between which a run is saved and its ranks share what they have found.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use mc_rng::{Block, Blocks};

use super::journal::{Entry, Journal};
use super::{Limits, Portable, Venue};
use crate::long_run::{LongRun, Packed};
use crate::{Budget, Error, Seed};

/// Waves grow until they take this long, or give each thread so many blocks.
const WAVE: Duration = Duration::from_millis(100);
const MAX_DEPTH: usize = 64;

type Work<'a, T> = dyn Fn(Block) -> Result<T, Error> + Sync + 'a;

/// What a run with checkpoints or ranks has beside its budget.
#[derive(Debug)]
pub(super) struct Waves {
    pub run: LongRun,
    journal: Journal,
    /// Ranks can break off only together, before a wave.
    wants_to_cancel: bool,
}

impl Waves {
    /// `None` if the venue has neither.
    pub fn at(Venue { checkpoints, ranks }: &Venue) -> Result<Option<Self>, Error> {
        if checkpoints.is_none() && ranks.is_none() {
            return Ok(None);
        }
        let run = LongRun::new(checkpoints.as_ref(), ranks.as_ref())?;
        Ok(Some(Self { run, journal: Journal::default(), wants_to_cancel: false }))
    }

    pub fn open(&mut self, limits: &Limits, seed: Seed) -> Result<(), Error> {
        Journal::open(&mut self.run, limits, seed).map(|journal| self.journal = journal)
    }

    pub fn close(&mut self) -> Result<(), Error> {
        self.journal.close(&mut self.run)
    }

    /// Calls back, unless the work is that of a checkpoint. On `Break` the run is cancelled here and now.
    pub fn report(&mut self, callback: impl FnOnce() -> ControlFlow<()>) -> ControlFlow<()> {
        self.wants_to_cancel =
            self.wants_to_cancel || !self.journal.is_replaying() && callback().is_break();
        if self.wants_to_cancel && self.run.ranks() == 1 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// The results of the next blocks, of which each rank takes up to its share.
    fn work<T: Portable + Send>(
        &mut self,
        left: Range<u64>,
        shares: &[usize],
        work: &(dyn Fn(u64) -> Result<T, Error> + Sync),
    ) -> Result<(Vec<T>, Duration), Error> {
        let turns = 0..shares.iter().copied().max().unwrap_or(0);
        let dealt =
            turns.flat_map(|turn| (0..shares.len()).filter(move |&rank| shares[rank] > turn));
        let dealt: Vec<(usize, u64)> = dealt.zip(left).collect();
        let own: Vec<_> = dealt.iter().filter(|pair| pair.0 == self.run.rank()).collect();
        let start = Instant::now();
        let results = Blocks::SINGLE.map(own.len() as u64, |one| work(own[one.index() as usize].1));
        let (results, time) = (results.into_iter().collect::<Result<_, _>>()?, start.elapsed());
        if shares.len() == 1 {
            return Ok((results, time));
        }
        let mut each: Vec<_> =
            self.run.gather::<Vec<T>>(&results)?.into_iter().map(Vec::into_iter).collect();
        let next = |&(rank, _): &(usize, u64)| {
            each[rank].next().ok_or_else(|| Error::RanksDisagree {
                rank,
                reason: "it has another amount of work".into(),
            })
        };
        Ok((dealt.iter().map(next).collect::<Result<_, _>>()?, time))
    }
}

impl Budget<'_> {
    /// Tells the ranks how many blocks each wants, and cancels if any has asked to.
    pub(super) fn confer(&mut self, share: usize) -> Result<Vec<usize>, Error> {
        let spent = self.spent();
        let Some(waves) = &mut self.waves else { return Ok(vec![share]) };
        let all = waves.run.gather(&(share, waves.wants_to_cancel, spent))?;
        if let Some(rank) = all.iter().position(|one| one.2 != all[0].2) {
            let reason = format!("it is at evaluation {}, and rank 0 at {}", all[rank].2, all[0].2);
            return Err(Error::RanksDisagree { rank, reason });
        }
        if all.iter().any(|one| one.1) {
            self.cancel();
        }
        Ok(all.into_iter().map(|one| one.0).collect())
    }

    fn waves(&mut self) -> &mut Waves {
        self.waves.as_mut().expect("only a run that has them works in waves")
    }

    /// As [`in_blocks`](Self::in_blocks).
    pub(super) fn in_waves<A: Portable, T: Portable + Send>(
        &mut self,
        (blocks, items): (Blocks, u64),
        total: &mut A,
        work: &Work<'_, T>,
        merge: &dyn Fn(&mut A, Block, T) -> Result<u64, Error>,
    ) -> Result<ControlFlow<()>, Error> {
        let block = |index| blocks.get(items, index).expect("it is one of them");
        let (count, work) = (blocks.count(items), |index| work(block(index)));
        if count == 0 {
            return Ok(ControlFlow::Continue(()));
        }
        // What a method does after it is cancelled is no part of the run that would be resumed.
        let is_noted = self.waves().run.is_saving() && !self.is_cancelled();
        let first = || Ok(Packed::new(&work(0)?)?.checksum());
        let mut entry = self.waves().journal.replay(items, count, first)?;
        if entry.done > 0 {
            *total = entry.total.unpack()?;
            let _ = self.charge(entry.evaluations);
        }
        let noted =
            |entry: &Entry, total: &A| Packed::new(total).map(|total| Entry { total, ..*entry });
        if entry.done < count {
            self.waves().journal.reopen();
        }

        let (mut depth, mut flow) = (1, ControlFlow::Continue(()));
        while entry.done < count && flow.is_continue() {
            let shares = self.confer(depth * Blocks::threads())?;
            let (results, time) = self.waves().work(entry.done..count, &shares, &work)?;
            depth = if time < WAVE { (2 * depth).min(MAX_DEPTH) } else { depth.div_ceil(2) };
            for result in results {
                if is_noted && entry.done == 0 {
                    entry.first = Packed::new(&result)?.checksum();
                }
                let made = merge(total, block(entry.done), result)?;
                (entry.done, entry.evaluations) = (entry.done + 1, entry.evaluations + made);
                flow = self.charge(made);
                if flow.is_break() {
                    break;
                }
            }
            let waves = self.waves();
            if is_noted && waves.run.is_due() {
                waves.journal.save_with(noted(&entry, total)?, &mut waves.run)?;
            }
        }
        let journal = &mut self.waves().journal;
        if journal.is_replaying() {
            journal.pass();
        } else if is_noted {
            journal.add(noted(&entry, total)?);
        }
        Ok(if entry.done < count { flow } else { ControlFlow::Continue(()) })
    }
}
