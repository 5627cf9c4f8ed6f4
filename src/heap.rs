//! The program's allocator. A short run lives in one region, and only a longer one goes on to the system's allocator.
//!
//! Most runs take a few milliseconds. With the system's allocator alone, a quarter of that goes to its bookkeeping and to
//! page faults, and general-purpose replacements take longer to start than they save.
//!
//! Blocks are cut from the region once, and never merged. A freed one waits for its thread to want that size again, so
//! at worst the whole region lies idle.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const HUGE_PAGE: usize = 2 << 20;
const REGION_BYTES: usize = 8 * HUGE_PAGE;
/// The alignment of every block, and the step between the smallest sizes.
const GRAIN: usize = 16;
/// A larger table would waste too much of the region when it has grown.
const MAX_BLOCK: usize = 1 << 20;
const CLASSES: usize = class_of(MAX_BLOCK).0 + 1;

/// It has room to start the region on a huge page.
struct Reserve(UnsafeCell<MaybeUninit<[u8; REGION_BYTES + HUGE_PAGE]>>);

// SAFETY: its bytes are reached only through blocks, and `USED` gives each block out once.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve(UnsafeCell::new(MaybeUninit::uninit()));
static USED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// For each class, a chain of freed blocks, linked through their first word.
    static FREED: [Cell<*mut u8>; CLASSES] = const { [const { Cell::new(ptr::null_mut()) }; CLASSES] };
}

pub struct Heap;

/// The class of a size above zero, and the size of its blocks. There are four classes to each doubling.
const fn class_of(size: usize) -> (usize, usize) {
    let last = (size - 1) / GRAIN;
    let shift = (last | 4).ilog2() as usize - 2;
    (4 * shift + (last >> shift), (((last >> shift) + 1) << shift) * GRAIN)
}

fn region() -> *mut u8 {
    let start = RESERVE.0.get().cast::<u8>();
    start.wrapping_add(start.addr().wrapping_neg() % HUGE_PAGE)
}

fn is_in_region(block: *mut u8) -> bool {
    block.addr().wrapping_sub(region().addr()) < REGION_BYTES
}

/// A block of the region, if it has one for this layout.
#[inline]
fn take(layout: Layout) -> Option<*mut u8> {
    if layout.size() > MAX_BLOCK || layout.align() > GRAIN {
        return None;
    }
    let (class, size) = class_of(layout.size());
    FREED.with(|freed| {
        let block = freed[class].get();
        if block.is_null() {
            return cut(size);
        }
        // SAFETY: `dealloc` has put the next link there, and nothing has used the block since.
        freed[class].set(unsafe { block.cast::<*mut u8>().read() });
        Some(block)
    })
}

fn cut(size: usize) -> Option<*mut u8> {
    let offset = USED.try_update(Relaxed, Relaxed, |used| Some(used + size).filter(|&end| end <= REGION_BYTES)).ok()?;
    #[cfg(target_os = "linux")]
    if offset == 0 {
        // SAFETY: the pages are part of `RESERVE`, and this advice changes no contents.
        unsafe { libc::madvise(region().cast(), REGION_BYTES, libc::MADV_HUGEPAGE) };
    }
    Some(region().wrapping_add(offset))
}

// SAFETY: a block of the region is aligned to `GRAIN`, has the size of its class, and is in at most one chain, only
// while it is free. Any other block is the system's, with the caller's own layout. Nothing here allocates or unwinds.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(block) = take(layout) else { return unsafe { System.alloc_zeroed(layout) } };
        unsafe { block.write_bytes(0, layout.size()) };
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_in_region(block) {
            return unsafe { System.dealloc(block, layout) };
        }
        let class = class_of(layout.size()).0;
        FREED.with(|freed| unsafe { block.cast::<*mut u8>().write(freed[class].replace(block)) });
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !is_in_region(block) {
            return unsafe { System.realloc(block, layout, size) };
        }
        if class_of(size) == class_of(layout.size()) {
            return block;
        }
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_has_the_smallest_class_that_holds_it() {
        let mut before = (0, GRAIN);
        for size in 1..=MAX_BLOCK {
            let (class, bytes) = class_of(size);
            assert_eq!(class, before.0 + usize::from(size > before.1));
            assert!(bytes >= size && bytes <= size + size / 4 + GRAIN && bytes.is_multiple_of(GRAIN));
            assert!(class > before.0 || bytes == before.1);
            before = (class, bytes);
        }
        assert_eq!(before.0 + 1, CLASSES);
    }

    /// The tests run on this allocator too. Each round takes over what another thread has made.
    #[test]
    fn blocks_keep_their_contents_across_threads_and_beyond_the_region() {
        let churn = |(seed, mut held): (u64, Vec<(u8, Vec<u8>)>)| {
            let mut random = fastrand::Rng::with_seed(seed);
            for _ in 0..2_000 {
                let (index, bits) = (random.usize(..held.len()), random.u32(1..=21));
                let ((mark, bytes), size) = (&mut held[index], random.usize(..1 << bits));
                assert!(*bytes == vec![*mark; bytes.len()]);
                if random.bool() {
                    bytes.resize(size, *mark);
                    bytes.shrink_to_fit();
                } else {
                    *mark = random.u8(..4);
                    *bytes = vec![*mark; size];
                }
            }
            held
        };
        let mut hands = [(); 2].map(|()| vec![(0, Vec::new()); 100]);
        for round in 0..3 {
            let [first, second] = hands;
            let threads = [(2 * round, second), (2 * round + 1, first)].map(|it| std::thread::spawn(move || churn(it)));
            hands = threads.map(|thread| thread.join().unwrap());
        }
        assert!(USED.load(Relaxed) > REGION_BYTES - MAX_BLOCK);
    }
}
