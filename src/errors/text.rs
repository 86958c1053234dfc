//! Error codes as text.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_int, c_ulong};
use std::sync::{Mutex, PoisonError};

use super::queue::Entry;
use super::{Reason, code};

/// The application's own texts, by library and reason. A reason of 0 names the library.
static REGISTERED: Mutex<BTreeMap<(c_int, c_int), &'static CStr>> = Mutex::new(BTreeMap::new());

/// Adds a text of the application's. It is kept for good, since callers may hold it that long.
pub fn register(library: c_int, reason: c_int, text: &CStr) {
    let mut registered = REGISTERED.lock().unwrap_or_else(PoisonError::into_inner);
    if registered.get(&(library, reason)) != Some(&text) {
        registered.insert((library, reason), Box::leak(text.into()));
    }
}

fn registered(library: c_int, reason: c_int) -> Option<&'static CStr> {
    REGISTERED.lock().unwrap_or_else(PoisonError::into_inner).get(&(library, reason)).copied()
}

/// The texts that are built in.
pub struct Catalogue {
    pub libraries: &'static [(c_int, &'static CStr)],
    pub reasons: &'static [&'static [Reason]],
}

impl Catalogue {
    pub fn library(&self, code: c_ulong) -> Option<&'static CStr> {
        let (library, _) = code::unpack(code);
        let built_in = self.libraries.iter().find(|(known, _)| *known == library);
        built_in.map(|(_, text)| *text).or_else(|| registered(library, 0))
    }

    pub fn reason(&self, code: c_ulong) -> Option<&'static CStr> {
        let (library, number) = code::unpack(code);
        if library == code::SYSTEM_LIBRARY {
            return None;
        }
        let is_it =
            |reason: &&Reason| reason.number == number && (reason.library == library || code::is_common(number));
        let built_in = self.reasons.iter().copied().flatten().find(is_it);
        built_in.map(|reason| reason.text).or_else(|| registered(library, number))
    }

    fn describe(&self, code: c_ulong, function: &str) -> String {
        let (library, number) = code::unpack(code);
        let text = |text: &CStr| text.to_string_lossy().into_owned();
        let reason = if code::is_system(code) {
            let message = std::io::Error::from_raw_os_error(number).to_string();
            message.split(" (os error").next().unwrap_or_default().to_owned()
        } else {
            self.reason(code).map_or_else(|| format!("reason({})", code::without_flags(number)), text)
        };
        let library = self.library(code).map_or_else(|| format!("lib({library})"), text);
        format!("error:{code:08X}:{library}:{function}:{reason}")
    }

    /// A code's text for a buffer of `room` bytes. Like OpenSSL, this prefers whole numbers to cut words.
    pub fn summary(&self, code: c_ulong, room: usize) -> String {
        let ((library, number), text) = (code::unpack(code), self.describe(code, ""));
        if text.len() + 1 < room { text } else { format!("err:{code:x}:{library:x}:0:{number:x}") }
    }

    /// An entry as a line of `ERR_print_errors`.
    pub fn line(&self, thread: u64, entry: Entry) -> CString {
        let origin = entry.origin.unwrap_or_default();
        let (what, file) =
            (self.describe(entry.code, &origin.function.to_string_lossy()), origin.file.to_string_lossy());
        let head = format!("{thread:016X}:{what}:{file}:{}:", origin.line);
        CString::new([head.as_bytes(), entry.detail.unwrap_or_default().as_bytes(), b"\n"].concat()).unwrap_or_default()
    }
}
