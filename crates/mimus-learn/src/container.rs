//! The format of models and checkpoints: a line of JSON, burn's records, and a CRC-32 of it all.

use burn::module::Module;
use burn::store::ModuleRecord;
use burn::tensor::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// How every header starts, since `mimus` is its first field.
const MAGIC: &[u8] = br#"{"mimus":"#;
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    /// The kind of file.
    mimus: String,
    version: u32,
    settings: serde_json::Value,
    record_bytes: Vec<usize>,
}

pub(crate) fn write(kind: &str, settings: &impl Serialize, records: &[&[u8]]) -> Vec<u8> {
    let header = Header {
        mimus: kind.into(),
        version: VERSION,
        settings: serde_json::to_value(settings).expect("settings are plain data"),
        record_bytes: records.iter().map(|record| record.len()).collect(),
    };
    let mut bytes = serde_json::to_vec(&header).expect("a header is plain data");
    bytes.push(b'\n');
    records.iter().for_each(|record| bytes.extend_from_slice(record));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// The settings and the `N` records of a file of this `kind`.
pub(crate) fn read<S: DeserializeOwned, const N: usize>(
    kind: &'static str,
    bytes: &[u8],
) -> Result<(S, [Bytes; N]), Error> {
    let (content, crc) = bytes
        .split_last_chunk()
        .filter(|_| bytes.starts_with(MAGIC))
        .ok_or(Error::Foreign(kind))?;
    if crc32fast::hash(content) != u32::from_le_bytes(*crc) {
        return Err(damaged("its checksum is wrong"));
    }
    let line = content.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let header: Header = serde_json::from_slice(line).map_err(damaged)?;
    if header.version > VERSION {
        return Err(Error::Newer);
    }
    if header.mimus != kind {
        return Err(Error::WrongKind { found: header.mimus, wanted: kind });
    }
    let mut rest = &content[line.len()..];
    let record = |&length: &usize| Some(Bytes::from_bytes_vec(rest.split_off(..length)?.to_vec()));
    let records: Vec<Bytes> = header.record_bytes.iter().map_while(record).collect();
    let records = records.try_into().map_err(|_| damaged("a record is missing"))?;
    Ok((serde_json::from_value(header.settings).map_err(damaged)?, records))
}

pub(crate) fn save_weights(network: &impl Module) -> Result<Bytes, Error> {
    network.valid().into_record().into_bytes().map_err(damaged)
}

pub(crate) fn load_weights<M: Module>(network: M, record: Bytes) -> Result<M, Error> {
    network.try_load_record(ModuleRecord::from_bytes(record).map_err(damaged)?).map_err(damaged)
}

pub(crate) fn damaged(why: impl ToString) -> Error {
    Error::Damaged(why.to_string())
}
