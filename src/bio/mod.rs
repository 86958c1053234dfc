//! The engines behind BIOs.
