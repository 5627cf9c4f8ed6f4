//! Huge pages for large tables, whose reads are scattered and would otherwise nearly all miss the address cache.

/// An empty vector with room for `capacity` items, or `None` if there is no memory for it.
pub fn allocate<T>(capacity: usize) -> Option<Vec<T>> {
    let mut table = Vec::<T>::new();
    table.try_reserve_exact(capacity).ok()?;
    // A huge page has 2 MB. Tables under two of those do not gain, and would be rounded up.
    #[cfg(target_os = "linux")]
    if let bytes @ 4_000_000.. = capacity * size_of::<T>() {
        let start = table.as_mut_ptr().cast::<libc::c_void>();
        let offset = start.addr() % 4096;
        // SAFETY: the pages are mapped, since they hold the vector, and this advice changes no contents.
        unsafe { libc::madvise(start.wrapping_byte_sub(offset), bytes + offset, libc::MADV_HUGEPAGE) };
    }
    Some(table)
}

/// A table of `length` blank items.
pub fn blank<T: Clone + Default>(length: usize) -> Option<Vec<T>> {
    let mut table = allocate(length)?;
    table.resize(length, T::default());
    Some(table)
}
