use std::num::NonZeroU64;
use std::ops::ControlFlow;

use mc_rng::rand_core::Rng;
use mc_rng::{Blocks, Seed, SimdLevel};

const TENS: Blocks = Blocks::of(NonZeroU64::new(10).unwrap());

fn on_each_pool(check: impl Fn() + Sync) {
    for threads in [1, 2, 7] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&check);
    }
}

#[test]
fn blocks_come_in_order_with_their_child_streams() {
    let seed = Seed::new(5);
    let expected: Vec<_> = (0..1_001)
        .map(|i| (10 * i..(10 * i + 10).min(10_003), seed.child(i).rng().next_u64()))
        .collect();
    on_each_pool(|| {
        assert_eq!(TENS.map(10_003, |block| (block.items(), block.rng(seed).next_u64())), expected);
    });
}

#[test]
fn merging_stops_at_the_break_however_much_work_is_left() {
    on_each_pool(|| {
        let mut sum = 0;
        let stop = TENS.merge(
            u64::MAX,
            |block| block.index(),
            |index| {
                sum += index;
                if index == 100 { ControlFlow::Break(sum) } else { ControlFlow::Continue(()) }
            },
        );
        assert_eq!(stop, ControlFlow::Break(5_050));
    });
}

#[test]
fn work_in_place_reaches_every_item_once() {
    on_each_pool(|| {
        let mut items = [0; 25];
        let lengths = TENS.map_mut(&mut items, |block, chunk| {
            chunk.iter_mut().zip(block.items()).for_each(|(item, index)| *item += index);
            chunk.len()
        });
        assert_eq!(lengths, [10, 10, 5]);
        assert!(items.into_iter().eq(0..25));
    });
}

#[test]
fn no_items_make_no_blocks() {
    assert!(TENS.map(0, |block| block.index()).is_empty());
}

#[test]
fn simd_cap_reaches_the_worker_threads() {
    on_each_pool(|| {
        let levels = SimdLevel::Baseline.cap(|| Blocks::SINGLE.map(50, |_| SimdLevel::current()));
        assert_eq!(levels, [SimdLevel::Baseline; 50]);
    });
}
