//! Tests of syrinx.
