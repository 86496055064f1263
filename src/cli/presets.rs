//! Finds the presets that arguments name.
