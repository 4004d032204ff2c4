//! Generators with known flaws.

use mc_rng::Seed;
use mc_rng::rand_core::{Infallible, Rng, TryRng, utils};

/// A closure that returns words, as a generator.
pub struct Words<F>(pub F);

impl<F: FnMut() -> u64> TryRng for Words<F> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.0() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

fn from_halves(mut half: impl FnMut() -> u32) -> impl Rng {
    Words(move || u64::from(half()) | u64::from(half()) << 32)
}

fn random_state<const N: usize>() -> [u64; N] {
    let mut rng = Seed::new(1).rng();
    std::array::from_fn(|_| rng.next_u64())
}

pub fn xorshift32() -> impl Rng {
    let mut x = 2_463_534_242_u32;
    from_halves(move || {
        x ^= x << 13;
        x ^= x >> 17;
        x ^= x << 5;
        x
    })
}

pub fn xorshift64() -> impl Rng {
    let [mut x] = random_state();
    Words(move || {
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
        x
    })
}

/// Only its lowest bits are linear.
pub fn xorshift128_plus() -> impl Rng {
    let [mut older, mut newer] = random_state();
    Words(move || {
        let mixed = older ^ older << 23;
        (older, newer) = (newer, mixed ^ newer ^ mixed >> 18 ^ newer >> 5);
        older.wrapping_add(newer)
    })
}

/// `x[n] = combine(x[n - LONG], x[n - short])`.
pub fn lagged<const LONG: usize>(
    short: usize,
    mut combine: impl FnMut(u64, u64) -> u64,
) -> impl Rng {
    let (mut past, mut oldest) = (random_state::<LONG>(), 0);
    Words(move || {
        let word = combine(past[oldest], past[(oldest + LONG - short) % LONG]);
        past[oldest] = word;
        oldest = (oldest + 1) % LONG;
        word
    })
}

/// Marsaglia and Zaman's subtract-with-borrow, with the lags of RANLUX and nothing discarded.
pub fn subtract_with_borrow() -> impl Rng {
    let mut borrow = false;
    lagged::<24>(10, move |long, short| {
        let (difference, first) = short.overflowing_sub(long);
        let (difference, second) = difference.overflowing_sub(borrow.into());
        borrow = first | second;
        difference
    })
}

pub fn mersenne_twister() -> impl Rng {
    let (mut state, mut i) = (random_state::<624>().map(|word| word as u32), 0);
    from_halves(move || {
        let joined = state[i] & 0x8000_0000 | state[(i + 1) % 624] & 0x7fff_ffff;
        let mut y = state[(i + 397) % 624] ^ joined >> 1 ^ ((joined & 1) * 0x9908_b0df);
        state[i] = y;
        i = (i + 1) % 624;
        y ^= y >> 11;
        y ^= y << 7 & 0x9d2c_5680;
        y ^= y << 15 & 0xefc6_0000;
        y ^ y >> 18
    })
}

/// Marsaglia's pair of 16-bit multiply-with-carry generators.
pub fn mwc1616() -> impl Rng {
    let (mut z, mut w) = (362_436_069_u32, 521_288_629_u32);
    from_halves(move || {
        z = 36_969 * (z & 0xffff) + (z >> 16);
        w = 18_000 * (w & 0xffff) + (w >> 16);
        (z << 16).wrapping_add(w)
    })
}

/// A well-mixed counter of only 32 bits, which never repeats a value.
pub fn hashed_counter32() -> impl Rng {
    let mut counter = 0_u32;
    from_halves(move || {
        counter = counter.wrapping_add(0x9e37_79b9);
        let x = (counter ^ counter >> 16).wrapping_mul(0x85eb_ca6b);
        let x = (x ^ x >> 13).wrapping_mul(0xc2b2_ae35);
        x ^ x >> 16
    })
}

/// A good generator whose words pass through `spoil`, with the previous word and a spare one.
pub fn spoilt(spoil: impl Fn(u64, u64, u64) -> u64) -> impl Rng {
    let (mut rng, mut previous) = (Seed::new(2).rng(), 0);
    Words(move || {
        previous = spoil(rng.next_u64(), previous, rng.next_u64());
        previous
    })
}

/// A good generator that starts again after `period` words.
pub fn short_cycle(period: u64) -> impl Rng {
    let mut position = 0;
    Words(move || {
        position = (position + 1) % period;
        mc_rng::Philox::block([3, 0], [position, 0, 0, 0])[0]
    })
}
