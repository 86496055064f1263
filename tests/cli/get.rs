//! `mimus get`, against a server of our own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::common::mimus;

const KEY: &str = "s3cret+key";
const MP3: &[u8] = b"ID3\x03 and then the sound";
const WAV: &[u8] = b"RIFF\0\0\0\0WAVE and then the sound";

struct Server {
    address: String,
    /// When each request came, and its unescaped path and query.
    requests: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl Server {
    /// `answer` gets a request's path and query, and the server's own `//host:port`.
    fn start(mut answer: impl FnMut(&str, &str) -> Vec<u8> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = format!("//{}", listener.local_addr().unwrap());
        let server = Self { address: format!("http:{host}/api"), requests: Arc::default() };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten().take(100) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let target = unescape(head[0].split(' ').nth(1).unwrap());
                requests.lock().unwrap().push((Instant::now(), target.clone()));
                let _ = stream.write_all(&answer(&target, &host));
            }
        });
        server
    }

    /// A command that asks this server, and saves to `dir/out`.
    fn command(&self, dir: &Path, args: &[&str]) -> assert_cmd::Command {
        let mut command = mimus(dir, &["get", "--api", &self.address, "--out", "out"]);
        command.args(args).env("XENO_CANTO_API_KEY", KEY);
        command
    }

    /// The exit status and the messages of a run with no pauses.
    fn get(&self, dir: &Path, args: &[&str]) -> (i32, String) {
        let output = self.command(dir, args).args(["--pause", "0"]).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!said.contains("s3cret"), "{said}");
        (output.status.code().unwrap(), said)
    }

    fn targets(&self) -> Vec<String> {
        self.requests.lock().unwrap().iter().map(|(_, target)| target.clone()).collect()
    }

    fn gaps(&self) -> Vec<Duration> {
        self.requests.lock().unwrap().windows(2).map(|pair| pair[1].0 - pair[0].0).collect()
    }
}

fn unescape(target: &str) -> String {
    let target = target.replace('+', " ");
    let mut parts = target.split('%');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| {
        format!("{text}{}{}", char::from(u8::from_str_radix(&part[..2], 16).unwrap()), &part[2..])
    })
}

/// `status` may go on with further header lines.
fn reply(status: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let length = body.as_ref().len();
    let head =
        format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n");
    [head.as_bytes(), body.as_ref()].concat()
}

fn entry(id: u64, host: &str, changes: Value) -> Value {
    let mut entry = json!({
        "id": id.to_string(), "gen": "Parus", "sp": "major", "en": "Great Tit", "rec": "Test, Å",
        "type": "song", "q": "A", "temp": null, "file": format!("{host}/{id}/download"),
        "file-name": "x.mp3", "lic": "//creativecommons.org/licenses/by-nc-sa/4.0/",
    });
    entry.as_object_mut().unwrap().extend(changes.as_object().cloned().unwrap_or_default());
    entry
}

fn page(count: u32, entries: &[Value]) -> Vec<u8> {
    let body = json!({ "numRecordings": "9", "numPages": count, "recordings": entries });
    reply("200 OK", body.to_string())
}

/// A server that has recordings 1 and 2.
fn two_recordings(target: &str, host: &str) -> Vec<u8> {
    match target {
        "/1/download" => reply("200 OK", MP3),
        "/2/download" => reply("302 Found\r\nLocation: /sounds/2", ""),
        "/sounds/2" => reply("200 OK", WAV),
        _ => page(1, &[entry(1, host, json!({})), entry(2, &format!("http:{host}"), json!({}))]),
    }
}

fn saved(dir: &Path) -> Vec<String> {
    let entries = dir.join("out").read_dir().into_iter().flatten();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn numbers_are_downloaded_with_their_credits_and_only_once() {
    let (server, dir) = (Server::start(two_recordings), tempfile::tempdir().unwrap());
    let dir = dir.path();
    assert_eq!(server.get(dir, &["XC2", "1", "2"]).0, 0);
    assert_eq!(saved(dir), ["Parus_major_XC1.mp3", "Parus_major_XC2.wav", "manifest.csv"]);
    assert_eq!(std::fs::read(dir.join("out/Parus_major_XC2.wav")).unwrap(), WAV);
    assert_eq!(
        std::fs::read_to_string(dir.join("out/manifest.csv")).unwrap(),
        "file,scientific_name,common_name,xc_id,recordist,licence,sound_type\n\
         Parus_major_XC1.mp3,Parus major,Great Tit,1,\"Test, Å\",CC BY-NC-SA 4.0,song\n\
         Parus_major_XC2.wav,Parus major,Great Tit,2,\"Test, Å\",CC BY-NC-SA 4.0,song\n"
    );
    let search = format!("/api?query=nr:1,2&per_page=500&page=1&key={KEY}");
    assert_eq!(server.targets(), [&search, "/1/download", "/2/download", "/sounds/2"]);

    let (status, said) = server.get(dir, &["out/manifest.csv"]);
    assert!(status == 0 && said.contains("2 already there"), "{said}");
    assert_eq!(server.targets().len(), 4);
    assert!(server.get(dir, &["1", "great tit"]).1.contains("; 2 already there"));
}

#[test]
fn a_refused_look_up_spares_the_species_that_follow() {
    let server = Server::start(|target, host| match target.contains("nr:") {
        true => reply("400 Bad Request", ""),
        false => two_recordings(target, host),
    });
    let dir = tempfile::tempdir().unwrap();
    let (status, said) = server.get(dir.path(), &["9", "great tit"]);
    assert!(status == 1 && said.contains("XC9: xeno-canto answered: 400"), "{said}");
    assert_eq!(saved(dir.path()).len(), 3);
}

#[test]
fn a_manifest_in_the_folder_keeps_what_its_owner_wrote() {
    let (server, dir) = (Server::start(two_recordings), tempfile::tempdir().unwrap());
    let (dir, manifest) = (dir.path(), dir.path().join("out/manifest.csv"));
    std::fs::create_dir(dir.join("out")).unwrap();
    std::fs::write(dir.join("out/mine.mp3"), MP3).unwrap();
    std::fs::write(&manifest, "Notes;File;XC_ID\r\nwindy;mine.mp3;1\r\n").unwrap();
    let (status, said) = server.get(dir, &["out/manifest.csv"]);
    assert!(status == 1 && said.contains("this is an input"), "{said}");
    assert_eq!(server.get(dir, &["1", "2"]).0, 0);
    assert_eq!(saved(dir), ["Parus_major_XC2.wav", "manifest.csv", "mine.mp3"]);
    let text = std::fs::read_to_string(manifest).unwrap();
    assert!(text.contains("\nwindy,mine.mp3,1,Parus major,Great Tit,\"Test, Å\""), "{text}");
}

#[test]
fn a_species_is_searched_page_by_page_through_the_filters() {
    let server = Server::start(|target, host| {
        let free = |id, mut changes: Value| {
            changes["lic"] = "https://creativecommons.org/licenses/by-sa/4.0/".into();
            entry(id, host, changes)
        };
        match target {
            _ if target.ends_with("/download") => reply("200 OK", MP3),
            _ if target.contains("query=sp:") => page(1, &[]),
            _ if target.contains("&page=1&") => page(
                3,
                &[
                    entry(1, host, json!({})),
                    free(2, json!({ "en": "Great Tit-Tyrant" })),
                    free(3, json!({ "q": "C" })),
                    free(4, json!({ "file": "" })),
                    free(5, json!({ "q": "B" })),
                ],
            ),
            _ => page(3, &[free(5, json!({})), free(6, json!({})), free(7, json!({}))]),
        }
    });
    let dir = tempfile::tempdir().unwrap();
    let filters =
        ["Great tit", "--quality=b", "--type=alarm call", "--licence=cc0,BY-SA", "--max=2"];
    assert_eq!(server.get(dir.path(), &filters).0, 0);
    assert_eq!(saved(dir.path()), ["Parus_major_XC5.mp3", "Parus_major_XC6.mp3", "manifest.csv"]);
    let targets = server.targets();
    assert!(
        targets[2].starts_with(
            r#"/api?query=en:"great tit" q:">C" type:"alarm call"&per_page=500&page=2"#
        )
    );
    assert_eq!(targets.len(), 5);
}

#[test]
fn each_failure_is_told_and_leaves_no_file_while_the_rest_go_on() {
    let server = Server::start(|target, host| match target {
        "/2/download" => reply("200 OK", [MP3, &[1; 200_000]].concat())[..150_000].to_vec(),
        "/3/download" => reply("200 OK", "<html>Please log in</html>"),
        "/4/download" => reply("404 Not Found", ""),
        "/5/download" => reply("200 OK", MP3),
        _ => page(
            1,
            &[
                entry(1, host, json!({ "_meta": { "redacted_fields": { "file": "restricted" } } })),
                entry(2, host, json!({})),
                entry(3, host, json!({})),
                entry(4, host, json!({})),
                entry(5, host, json!({ "gen": "../Odd", "sp": "name/" })),
            ],
        ),
    });
    let dir = tempfile::tempdir().unwrap();
    let (status, said) = server.get(dir.path(), &["1", "2", "3", "4", "5", "6"]);
    for expected in [
        "XC1: xeno-canto withholds",
        "XC2: the transfer broke off",
        "XC3: what the server sent is not",
        "XC4: xeno-canto answered: 404",
        "XC6: xeno-canto has no",
    ] {
        assert!(status == 1 && said.contains(expected), "{said}");
    }
    assert_eq!(saved(dir.path()), ["Odd_name_XC5.mp3", "manifest.csv"]);
}

#[test]
fn both_shapes_of_error_are_told_without_the_key() {
    let dir = tempfile::tempdir().unwrap();
    let flat = json!({ "error": "client_error", "message": format!("no such key: {KEY}") });
    let nested =
        json!({ "error": { "code": "x", "message": "bad tag in /api?key=s3cret%2Bkey&x" } });
    for (http, body, expected_status, expected) in [
        (
            "401 Unauthorized",
            flat,
            2,
            "no such key: *** (401 Unauthorized); set XENO_CANTO_API_KEY",
        ),
        ("400 Bad Request", nested, 1, "bad tag in /api?key=***&x"),
        ("200 OK", json!([]), 1, "not a list of recordings"),
    ] {
        let server = Server::start(move |_, _| reply(http, body.to_string()));
        let (status, said) = server.get(dir.path(), &["1"]);
        assert!(status == expected_status && said.contains(expected), "{said}");
        server.command(dir.path(), &["1"]).env_remove("XENO_CANTO_API_KEY").assert().code(2);
        assert_eq!(server.targets().len(), 1);
    }
}

#[test]
fn requests_are_a_second_apart_and_back_off_from_a_busy_server() {
    let dir = tempfile::tempdir().unwrap();
    let server = Server::start(two_recordings);
    server.command(dir.path(), &["1"]).assert().success();
    assert!(server.gaps()[0] >= Duration::from_secs(1));

    let mut refusals = vec!["429 Too Many Requests\r\nRetry-After: 1", "500 Oops", "503 Busy"];
    let server = Server::start(move |target, host| match refusals.pop() {
        Some(status) => reply(status, ""),
        None => two_recordings(target, host),
    });
    server.command(dir.path(), &["2", "--pause", "0.05"]).assert().success();
    let gaps = server.gaps();
    assert!(
        gaps.iter().zip([100, 200, 1000, 50]).all(|(gap, ms)| gap.as_millis() >= ms),
        "{gaps:?}"
    );

    for busy in ["503 Busy", "502 Bad Gateway"] {
        let server = Server::start(move |_, _| reply(busy, ""));
        let (status, said) = server.get(dir.path(), &["wren", "robin"]);
        assert!(status == 1 && said.contains("try again later"), "{said}");
        assert_eq!(server.targets().len(), 5);
    }
}

#[test]
fn the_manifest_of_the_corpus_asks_for_all_of_it_at_once() {
    let (server, dir) = (Server::start(|_, _| page(1, &[])), tempfile::tempdir().unwrap());
    server.get(dir.path(), &[concat!(env!("CARGO_MANIFEST_DIR"), "/recordings/manifest.csv")]);
    let targets = server.targets();
    assert_eq!((targets.len(), targets[0].split(',').count()), (1, 56));
}
