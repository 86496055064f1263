//! Tests that drive the real binary. They share one executable, because linking is slow.

mod common;

mod architecture;
mod batch;
mod export;
mod fit;
mod formats;
mod get;
mod render;
mod report;
mod separate;
mod sing;
mod syrinx;
