//! The separate module.
