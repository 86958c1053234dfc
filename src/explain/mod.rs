//! Why a chain was refused, in sentences.
