//! Finding and downloading recordings through version 3 of xeno-canto's API.

mod http;
mod reply;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use http::{Http, Trouble};
pub(crate) use reply::{Page, Recording};

use crate::audio;
use crate::files::{AtomicFile, FileError};

/// Where searches go.
pub(crate) const API: &str = "https://xeno-canto.org/api/3/recordings";
/// How many numbers one request asks for, which keeps its address short.
pub(crate) const NUMBERS_A_REQUEST: usize = 100;

/// The most that the API allows, for the fewest requests.
const RECORDINGS_A_PAGE: &str = "500";
/// Ten times the commonest species. This ends a reply that never comes to its last page.
const MOST_PAGES: u64 = 200;
const MOST_PAGE_BYTES: u64 = 64 << 20;
const MOST_FILE_BYTES: u64 = 2 << 30;

/// Why a search or a download failed. No message holds the key.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("xeno-canto refused the key: {0}")]
    Key(String),
    /// The server cannot be reached or stays busy, so there is no use in going on.
    #[error("{0}; try again later, and what is there already will be skipped")]
    Unavailable(String),
    /// This request failed, but others may work.
    #[error("{0}")]
    Request(String),
    #[error(transparent)]
    File(#[from] FileError),
}

/// What narrows a search for a species.
#[derive(Default)]
pub(crate) struct Filter {
    /// The worst quality to accept, from `A` to `E`.
    pub quality: Option<char>,
    /// Such as `song`.
    pub sound_type: Option<String>,
}

/// A finished download, which has no name on disk until its file is committed.
pub(crate) struct Download {
    pub path: PathBuf,
    pub file: AtomicFile,
}

/// Asks the server one thing at a time.
pub(crate) struct Client {
    http: Http,
    api: String,
    key: String,
}

impl Client {
    /// A client that waits at least `pause` between its requests.
    pub(crate) fn new(api: &str, key: &str, pause: Duration) -> Self {
        Self { http: Http::new(api, key, pause), api: api.into(), key: key.into() }
    }

    /// The recordings with these numbers. Unknown ones are left out.
    pub(crate) fn by_numbers(&mut self, numbers: &[u64]) -> Result<Vec<Recording>, Error> {
        let list: Vec<String> = numbers.iter().map(u64::to_string).collect();
        let query = format!("nr:{}", list.join(","));
        self.search(&query, numbers.len(), |recording| numbers.contains(&recording.id))
    }

    /// The first `most` recordings of a species, by either name, that pass `filter` and are `wanted`.
    pub(crate) fn by_species(
        &mut self,
        name: &str,
        filter: &Filter,
        most: usize,
        wanted: impl Fn(&Recording) -> bool,
    ) -> Result<Vec<Recording>, Error> {
        let quoted = |text: &str| {
            let words = text.split([' ', '_', '"']).filter(|word| !word.is_empty());
            format!("\"{}\"", words.collect::<Vec<_>>().join(" ").to_lowercase())
        };
        let mut terms = String::new();
        if let Some(worst) = filter.quality.filter(|&worst| worst < 'E') {
            terms += &format!(" q:\">{}\"", char::from(worst as u8 + 1));
        }
        if let Some(sound_type) = &filter.sound_type {
            terms += &format!(" type:{}", quoted(sound_type));
        }
        // The server also matches parts of names: `great tit` is in `Great Tit-Tyrant`.
        let keep = |recording: &Recording| {
            let is_good =
                filter.quality.is_none_or(|worst| recording.quality.is_some_and(|q| q <= worst));
            recording.is_of(name) && is_good && wanted(recording)
        };
        match self.search(&format!("sp:{}{terms}", quoted(name)), most, keep) {
            Ok(found) if !found.is_empty() => Ok(found),
            Ok(_) | Err(Error::Request(_)) => {
                self.search(&format!("en:{}{terms}", quoted(name)), most, keep)
            }
            Err(error) => Err(error),
        }
    }

    fn search(
        &mut self,
        query: &str,
        most: usize,
        keep: impl Fn(&Recording) -> bool,
    ) -> Result<Vec<Recording>, Error> {
        let mut found: Vec<Recording> = Vec::new();
        for number in 1..=MOST_PAGES {
            let page = number.to_string();
            let parameters = [
                ("query", query),
                ("per_page", RECORDINGS_A_PAGE),
                ("page", &page),
                ("key", &self.key),
            ];
            let page = self.http.get(&self.api, &parameters, |body| {
                let mut bytes = Vec::new();
                body.take(MOST_PAGE_BYTES).read_to_end(&mut bytes).map_err(Trouble::broken)?;
                Page::parse(&bytes).map_err(|problem| Error::Request(problem).into())
            })?;
            for recording in page.recordings {
                // An upload between two requests moves a recording on to the next page.
                if found.len() < most
                    && keep(&recording)
                    && found.iter().all(|old| old.id != recording.id)
                {
                    found.push(recording);
                }
            }
            if found.len() == most || number >= page.count {
                break;
            }
        }
        Ok(found)
    }

    /// Downloads a recording into `folder`, with the extension that its content calls for.
    pub(crate) fn download(
        &mut self,
        recording: &Recording,
        folder: &Path,
    ) -> Result<Download, Error> {
        let withheld = || Error::Request("xeno-canto withholds it, to protect the species".into());
        let address = recording.address.as_deref().ok_or_else(withheld)?;
        let scheme = self
            .api
            .split_once("//")
            .filter(|_| address.starts_with("//"))
            .map_or("", |(scheme, _)| scheme);
        self.http.get(&format!("{scheme}{address}"), &[], |body| {
            let mut next = |block: &mut Vec<u8>| {
                block.clear();
                body.take(1 << 16).read_to_end(block).map_err(Trouble::broken)
            };
            let (mut block, mut bytes) = (Vec::new(), 0);
            next(&mut block)?;
            // Some MP3 files start with zeros.
            let start = block.iter().position(|&byte| byte != 0).filter(|&at| at > 3).unwrap_or(0);
            let no_sound = || Error::Request("what the server sent is not a sound file".into());
            let extension = audio::usual_extension(&block[start..]).ok_or_else(no_sound)?;
            let path = folder.join(format!("{}.{extension}", recording.stem()));
            let mut file = AtomicFile::create(&path).map_err(Error::File)?;
            while !block.is_empty() {
                file.write_all(&block).map_err(|error| Error::File(FileError::io(&path, error)))?;
                bytes += next(&mut block)? as u64;
                if bytes > MOST_FILE_BYTES {
                    let problem =
                        format!("it is larger than the limit of {} GB", MOST_FILE_BYTES >> 30);
                    return Err(Error::Request(problem).into());
                }
            }
            Ok(Download { path, file })
        })
    }
}
