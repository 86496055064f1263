//! The labels module.
