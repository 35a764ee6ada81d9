//! The sandbox's allocator. Features are made of many small, short-lived blocks, on which the
//! standard allocator for WebAssembly spends a fifth of a plugin's time.
#![allow(unsafe_code, reason = "an allocator hands out raw memory")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// Small blocks are multiples of this, and aligned to it.
const GRAIN: usize = 16;
const CLASSES: usize = 64;
/// How much is taken from the standard allocator at a time, to be cut into small blocks.
const SLAB: usize = 64 << 10;

/// A list of free blocks for each small size. Larger blocks are the standard allocator's.
struct Heap {
    /// A free block begins with a pointer to the next.
    free: [Cell<*mut u8>; CLASSES],
    /// The part of the newest slab that has not been cut yet.
    uncut: Cell<(*mut u8, usize)>,
}

// SAFETY: this module is built only for WebAssembly without atomics, which has one thread.
unsafe impl Sync for Heap {}

#[global_allocator]
static HEAP: Heap = Heap {
    free: [const { Cell::new(ptr::null_mut()) }; CLASSES],
    uncut: Cell::new((ptr::null_mut(), 0)),
};

#[inline]
fn class(size: usize, align: usize) -> Option<usize> {
    let class = size.wrapping_sub(1) / GRAIN;
    (class < CLASSES && align <= GRAIN).then_some(class)
}

impl Heap {
    #[inline(never)]
    fn cut(&self, size: usize) -> *mut u8 {
        if self.uncut.get().1 < size {
            // SAFETY: the size is not zero, and the alignment is a power of two.
            let slab = unsafe { System.alloc(Layout::from_size_align_unchecked(SLAB, GRAIN)) };
            if slab.is_null() {
                return slab;
            }
            self.uncut.set((slab, SLAB));
        }
        let (block, left) = self.uncut.get();
        self.uncut.set((block.wrapping_add(size), left - size));
        block
    }
}

// SAFETY: a block is freed with the layout that it was asked for with, so it goes back to where it
// came from. A small one is at least `GRAIN` long and so aligned, which holds the pointer kept in it.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class(layout.size(), layout.align()) else {
            return unsafe { System.alloc(layout) };
        };
        let block = self.free[class].get();
        if block.is_null() {
            return self.cut((class + 1) * GRAIN);
        }
        self.free[class].set(unsafe { block.cast::<*mut u8>().read() });
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match class(layout.size(), layout.align()) {
            Some(class) => unsafe {
                block.cast::<*mut u8>().write(self.free[class].replace(block))
            },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (class(layout.size(), layout.align()), class(size, layout.align())) {
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
