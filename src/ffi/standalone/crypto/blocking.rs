//! The functions of libc that are cancellation points.
//!
//! `pthread_cancel` unwinds the thread from inside them. The `libc` crate and the standard library
//! declare them as never unwinding, so a cancellation there would abort the process. Declaring
//! them again is not enough: the optimiser knows many by name, merges our declaration with those
//! others, and then drops the destructors around the call. So each is called through a pointer
//! that it cannot follow.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_long, c_void};

use libc::{FILE, addrinfo, nfds_t, pollfd, size_t, sockaddr, socklen_t, ssize_t};

macro_rules! cancellation_points {
    ($(pub fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty;)*) => {$(
        /// # Safety
        /// As for libc's function of this name.
        pub unsafe fn $name($($argument: $type),*) -> $result {
            unsafe extern "C-unwind" {
                fn $name($($argument: $type),*) -> $result;
            }
            let function: unsafe extern "C-unwind" fn($($type),*) -> $result = $name;
            // SAFETY: the pointer is a local, and the rest is the caller's promise.
            unsafe { (&raw const function).read_volatile()($($argument),*) }
        }
    )*};
}

cancellation_points! {
    pub fn read(fd: c_int, out: *mut c_void, size: size_t) -> ssize_t;
    pub fn write(fd: c_int, data: *const c_void, size: size_t) -> ssize_t;
    pub fn close(fd: c_int) -> c_int;
    pub fn poll(watched: *mut pollfd, count: nfds_t, milliseconds: c_int) -> c_int;
    pub fn connect(fd: c_int, address: *const sockaddr, size: socklen_t) -> c_int;
    pub fn getaddrinfo(
        host: *const c_char,
        service: *const c_char,
        hints: *const addrinfo,
        list: *mut *mut addrinfo,
    ) -> c_int;
    pub fn getnameinfo(
        address: *const sockaddr,
        size: socklen_t,
        host: *mut c_char,
        host_size: socklen_t,
        service: *mut c_char,
        service_size: socklen_t,
        flags: c_int,
    ) -> c_int;

    pub fn fopen(path: *const c_char, mode: *const c_char) -> *mut FILE;
    pub fn fclose(file: *mut FILE) -> c_int;
    pub fn fread(out: *mut c_void, size: size_t, count: size_t, file: *mut FILE) -> size_t;
    pub fn fwrite(data: *const c_void, size: size_t, count: size_t, file: *mut FILE) -> size_t;
    pub fn fputs(text: *const c_char, file: *mut FILE) -> c_int;
    pub fn fflush(file: *mut FILE) -> c_int;
    pub fn fseek(file: *mut FILE, offset: c_long, origin: c_int) -> c_int;
    pub fn getc_unlocked(file: *mut FILE) -> c_int;
}

/// `open` with no mode, which the macro cannot declare since it is variadic.
pub fn open_existing(path: &CStr, flags: c_int) -> c_int {
    unsafe extern "C-unwind" {
        fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    }
    let function: unsafe extern "C-unwind" fn(*const c_char, c_int, ...) -> c_int = open;
    // SAFETY: the pointer is a local, the path is a C string, and no mode is read unless a file is created.
    unsafe { (&raw const function).read_volatile()(path.as_ptr(), flags & !libc::O_CREAT) }
}
