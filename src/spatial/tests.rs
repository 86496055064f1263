//! Space against theory.
