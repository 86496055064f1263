//! Scenes against theory.
