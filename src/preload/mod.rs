//! What a preload decides, apart from the calls into the host.
