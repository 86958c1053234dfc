//! What a preload decides, apart from the host's objects. `ffi/hosted` reads those and calls in here.

pub mod aside;
pub mod bundle;
pub mod crl_folder;
pub mod deferred;
pub mod loaded;
pub mod names;
pub mod newer;
pub mod params;
pub mod pending;
pub mod release;
pub mod sessions;
pub mod signatures;
pub mod trial;
pub mod views;
