//! Tests of sing.
