//! Tests of get.
