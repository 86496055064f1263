//! Tests of separate.
