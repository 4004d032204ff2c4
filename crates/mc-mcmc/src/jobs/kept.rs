//! Jobs with checkpoints or on ranks. Job `i` belongs to rank `i % ranks`.

use mc_integrate::long_run::{LongRun, Packed};
use serde::{Deserialize, Serialize};

use super::{Jobs, must_fit};
use crate::Error;

#[derive(Serialize, Deserialize)]
struct Saved {
    done: u64,
    jobs: Vec<Packed>,
}

/// What a rank says before each round.
#[derive(Serialize, Deserialize)]
struct Wish {
    end: u64,
    wants_to_save: bool,
    wants_to_cancel: bool,
}

/// Leaves every rank with all the jobs.
pub(super) fn run(jobs: &mut dyn Jobs, run: &mut LongRun) -> Result<u64, Error> {
    let mut done = open(jobs, run)?;
    let mut wants_to_cancel = false;
    while done < jobs.steps() {
        let own = Wish { end: jobs.round_end(done), wants_to_save: run.is_due(), wants_to_cancel };
        let wishes = run.gather(&own)?;
        if wishes.iter().any(|wish| wish.wants_to_cancel) {
            break;
        } else if wishes[0].wants_to_save {
            save(jobs, run, done)?;
        }
        let end = wishes.iter().fold(own.end, |end, wish| end.min(wish.end));
        jobs.advance(std::mem::replace(&mut done, end)..end)?;
        wants_to_cancel = jobs.watch(done).is_break();
    }
    for (index, packed) in save(jobs, run, done)?.iter().enumerate() {
        if index % run.ranks() != run.rank() {
            jobs.unpack(index, packed)?;
        }
    }
    Ok(done)
}

fn open(jobs: &mut dyn Jobs, run: &mut LongRun) -> Result<u64, Error> {
    let mut identity = jobs.identity();
    if run.is_saving() {
        let (source, sample) = jobs.sample()?;
        identity = identity.with_sample(source, &sample);
    }
    let mut own = (run.rank()..jobs.count()).step_by(run.ranks());
    let Some(saved) = run.open::<Saved>(identity)? else {
        return own.try_for_each(|index| jobs.launch(index)).map(|()| 0);
    };
    must_fit("its number of chains", jobs.count(), saved.jobs.len())?;
    own.try_for_each(|index| jobs.unpack(index, &saved.jobs[index])).map(|()| saved.done)
}

/// Gathers all the jobs, and returns them.
fn save(jobs: &dyn Jobs, run: &mut LongRun, done: u64) -> Result<Vec<Packed>, Error> {
    let own = (run.rank()..jobs.count()).step_by(run.ranks()).map(|index| jobs.pack(index, done));
    let mut all = own.collect::<Result<Vec<_>, _>>()?;
    if run.ranks() > 1 {
        let mut each: Vec<_> = run.gather(&all)?.into_iter().map(Vec::into_iter).collect();
        all = (0..jobs.count()).filter_map(|index| each[index % run.ranks()].next()).collect();
        must_fit("its number of chains", jobs.count(), all.len())?;
    }
    let saved = Saved { done, jobs: all };
    run.save(&saved)?;
    Ok(saved.jobs)
}
