//! Rayon's parallel loops, with one compiled copy of its scheduler.
//!
//! Rayon compiles `join` anew for every closure, which in this crate would be a third of all code. Here the closures
//! pass through `dyn`, once for each split of a loop and never for an element.

use rayon::iter::plumbing::{Consumer, Folder, Producer, ProducerCallback, Reducer, UnindexedConsumer};
use rayon::prelude::*;

/// Like [`rayon::join`].
pub(crate) fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    join_knowing_theft(|_| a(), |_| b())
}

/// Each closure is told whether another thread has stolen it.
fn join_knowing_theft<A: Send, B: Send>(a: impl FnOnce(bool) -> A + Send, b: impl FnOnce(bool) -> B + Send) -> (A, B) {
    let (mut a, mut b) = (Some(a), Some(b));
    let (mut of_a, mut of_b) = (None, None);
    join_erased(&mut |stolen| of_a = a.take().map(|a| a(stolen)), &mut |stolen| of_b = b.take().map(|b| b(stolen)));
    of_a.zip(of_b).expect("both closures have run")
}

#[inline(never)]
fn join_erased(a: &mut (dyn FnMut(bool) + Send), b: &mut (dyn FnMut(bool) + Send)) {
    rayon::join_context(|context| a(context.migrated()), |context| b(context.migrated()));
}

pub(crate) trait SharedJoin: IndexedParallelIterator {
    /// The same elements. It comes after `zip`, `enumerate` and the limits on length, which would bypass it.
    fn shared_join(self) -> Shared<Self> {
        Shared(self)
    }
}

impl<I: IndexedParallelIterator> SharedJoin for I {}

pub(crate) struct Shared<I>(I);

impl<I: IndexedParallelIterator> ParallelIterator for Shared<I> {
    type Item = I::Item;

    fn drive_unindexed<C: UnindexedConsumer<I::Item>>(self, consumer: C) -> C::Result {
        self.drive(consumer)
    }

    fn opt_len(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

impl<I: IndexedParallelIterator> IndexedParallelIterator for Shared<I> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn drive<C: Consumer<I::Item>>(self, consumer: C) -> C::Result {
        let len = self.0.len();
        self.0.with_producer(Loop { len, consumer })
    }

    fn with_producer<Callback: ProducerCallback<I::Item>>(self, callback: Callback) -> Callback::Output {
        self.0.with_producer(callback)
    }
}

struct Loop<C> {
    len: usize,
    consumer: C,
}

impl<T, C: Consumer<T>> ProducerCallback<T> for Loop<C> {
    type Output = C::Result;

    fn callback<P: Producer<Item = T>>(self, producer: P) -> C::Result {
        let parts = rayon::current_num_threads().max(self.len / producer.max_len().max(1));
        run(producer, self.consumer, self.len, parts)
    }
}

/// Halves the loop until it is in about twice as many `parts`. A theft shows an idle thread, and earns more splits.
fn run<P: Producer, C: Consumer<P::Item>>(producer: P, consumer: C, len: usize, parts: usize) -> C::Result {
    if consumer.full() {
        return consumer.into_folder().complete();
    }
    let half = len / 2;
    if parts == 0 || half < producer.min_len().max(1) {
        return producer.fold_with(consumer.into_folder()).complete();
    }
    let (first_producer, second_producer) = producer.split_at(half);
    let (first_consumer, second_consumer, reducer) = consumer.split_at(half);
    let parts = move |stolen: bool| if stolen { (parts / 2).max(2 * rayon::current_num_threads()) } else { parts / 2 };
    let (first, second) = join_knowing_theft(
        |stolen| run(first_producer, first_consumer, half, parts(stolen)),
        |stolen| run(second_producer, second_consumer, len - half, parts(stolen)),
    );
    reducer.reduce(first, second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_keeps_its_order_its_limits_and_its_error() {
        for len in [0, 1, 2, 1000] {
            let doubled: Vec<usize> = (0..len).into_par_iter().shared_join().map(|k| 2 * k).collect();
            assert_eq!(doubled, (0..len).map(|k| 2 * k).collect::<Vec<_>>());
        }
        let parts = |min, max| -> Vec<usize> {
            let limited = (0..1024).into_par_iter().with_min_len(min).with_max_len(max);
            limited.shared_join().fold(|| 0, |count, _| count + 1).collect()
        };
        assert_eq!(parts(1, 1), [1; 1024]);
        assert_eq!(parts(512, 512), [512; 2]);
        let failed = (0..1000).into_par_iter().shared_join().try_for_each(|k| if k == 700 { Err(k) } else { Ok(()) });
        assert_eq!(failed, Err(700));
    }
}
