//! The functions of libc that are cancellation points.
//!
//! `pthread_cancel` unwinds the thread from inside them. The `libc` crate and the standard library
//! declare them as never unwinding, so a cancellation there would abort the process.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_long, c_void};

use libc::{FILE, addrinfo, nfds_t, pollfd, size_t, sockaddr, socklen_t, ssize_t};

unsafe extern "C-unwind" {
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
