mod batches;
mod formats;
