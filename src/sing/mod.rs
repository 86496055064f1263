//! The sing module.
