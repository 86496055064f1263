//! Tests that drive the real binary. They share one executable, because linking is slow.

mod birds;
mod calls;
mod common;

mod analyze;
mod architecture;
mod batch;
mod clips;
mod corpus;
mod export;
mod fit;
mod formats;
mod get;
mod guides;
mod labels;
mod learn;
mod players;
mod preset;
mod released;
mod render;
mod report;
mod separate;
mod sing;
mod songbook;
mod syrinx;
