//! Finding and downloading recordings through version 3 of xeno-canto's API.

mod error;
mod http;
mod network;
mod reply;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use error::Error;
use http::{Failure, Http};
pub(crate) use reply::{Page, Recording};

use crate::audio;
use crate::files::{AtomicFile, FileError};

/// Where searches go.
pub(crate) const API: &str = "https://xeno-canto.org/api/3/recordings";
/// How many numbers one request asks for, which keeps its address short.
pub(crate) const NUMBERS_PER_REQUEST: usize = 100;

/// The most that the API allows, for the fewest requests.
const RECORDINGS_PER_PAGE: &str = "500";
/// Ten times the commonest species. This ends a reply that never comes to its last page.
const MAX_PAGES: u64 = 200;
const MAX_PAGE_BYTES: u64 = 64 << 20;
const MAX_FILE_BYTES: u64 = 2 << 30;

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
    pub(crate) fn new(api: &str, key: &str, pause: Duration) -> Result<Self, Error> {
        Ok(Self { http: Http::new(api, key, pause)?, api: api.into(), key: key.into() })
    }

    /// For each number its recording, or why there is none.
    ///
    /// That the API takes lists is not certain, so whatever a list does not bring is asked for alone.
    pub(crate) fn by_numbers(
        &mut self,
        numbers: &[u64],
    ) -> Result<Vec<Result<Recording, String>>, Error> {
        let mut listed = match (numbers.len() > 1).then(|| self.by_list(numbers)) {
            None | Some(Err(Error::Request(_))) => Vec::new(),
            Some(other) => other?,
        };
        let one = |&id: &u64| {
            if let Some(index) = listed.iter().position(|recording| recording.id == id) {
                return Ok(Ok(listed.swap_remove(index)));
            }
            let unknown = || "xeno-canto has no recording with this number".into();
            match self.by_list(&[id]) {
                Err(Error::Request(problem)) => Ok(Err(problem)),
                other => Ok(other?.pop().ok_or_else(unknown)),
            }
        };
        numbers.iter().map(one).collect()
    }

    /// The recordings with these numbers, which fit on one page. Unknown ones are left out.
    fn by_list(&mut self, numbers: &[u64]) -> Result<Vec<Recording>, Error> {
        let list: Vec<String> = numbers.iter().map(u64::to_string).collect();
        let query = format!("nr:{}", list.join(","));
        self.search(&query, numbers.len(), 1, |recording| numbers.contains(&recording.id))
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
        match self.search(&format!("sp:{}{terms}", quoted(name)), most, MAX_PAGES, keep) {
            Ok(found) if !found.is_empty() => Ok(found),
            Ok(_) | Err(Error::Request(_)) => {
                self.search(&format!("en:{}{terms}", quoted(name)), most, MAX_PAGES, keep)
            }
            Err(error) => Err(error),
        }
    }

    fn search(
        &mut self,
        query: &str,
        most: usize,
        max_pages: u64,
        keep: impl Fn(&Recording) -> bool,
    ) -> Result<Vec<Recording>, Error> {
        let mut found: Vec<Recording> = Vec::new();
        for number in 1..=max_pages {
            let page = number.to_string();
            let parameters = [
                ("query", query),
                ("per_page", RECORDINGS_PER_PAGE),
                ("page", &page),
                ("key", &self.key),
            ];
            let page = self.http.get(&self.api, &parameters, |body| {
                let mut bytes = Vec::new();
                body.take(MAX_PAGE_BYTES).read_to_end(&mut bytes).map_err(Failure::broken)?;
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
                body.take(1 << 16).read_to_end(block).map_err(Failure::broken)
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
                if bytes > MAX_FILE_BYTES {
                    let problem =
                        format!("it is larger than the limit of {} GB", MAX_FILE_BYTES >> 30);
                    return Err(Error::Request(problem).into());
                }
            }
            Ok(Download { path, file })
        })
    }
}
