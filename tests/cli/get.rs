//! `mimus get`, against a server of our own on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::common::mimus;

const KEY: &str = "s3cret+key";
const MP3: &[u8] = b"ID3\x03 and then the sound";
const WAV: &[u8] = b"RIFF\0\0\0\0WAVE and then the sound";

trait Duplex: Read + Write {}
impl<T: Read + Write> Duplex for T {}

struct Server {
    address: String,
    /// When each request came, and its unescaped path and query.
    requests: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl Server {
    /// `answer` gets a request's path and query, and the server's own `//host:port`.
    fn start(answer: impl FnMut(&str, &str) -> Vec<u8> + Send + 'static) -> Self {
        Self::with_tls(None, answer)
    }

    /// A connection whose handshake fails counts as a request for nothing.
    fn with_tls(
        tls: Option<Arc<rustls::ServerConfig>>,
        mut answer: impl FnMut(&str, &str) -> Vec<u8> + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = format!("//{}", listener.local_addr().unwrap());
        let scheme = if tls.is_some() { "https" } else { "http" };
        let server = Self { address: format!("{scheme}:{host}/api"), requests: Arc::default() };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take(100) {
                let mut stream: Box<dyn Duplex> = match tls.clone() {
                    Some(tls) => Box::new(rustls::StreamOwned::new(
                        rustls::ServerConnection::new(tls).unwrap(),
                        stream,
                    )),
                    None => Box::new(stream),
                };
                let target = unescape(&request_target(&mut stream));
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
        for name in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY", "SSL_CERT_FILE"] {
            command.env_remove(name).env_remove(name.to_lowercase());
        }
        command
    }

    /// The exit status and the messages of a run with no pauses.
    fn get(&self, dir: &Path, args: &[&str]) -> (i32, String) {
        self.get_with(dir, args, &[])
    }

    /// The same with these variables in its environment.
    fn get_with(&self, dir: &Path, args: &[&str], variables: &[(&str, &str)]) -> (i32, String) {
        let output = self
            .command(dir, args)
            .envs(variables.iter().copied())
            .args(["--pause", "0"])
            .output()
            .unwrap();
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

/// Reads the head of a request, and gives what it asks for.
fn request_target(stream: impl Read) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default().into()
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
    assert_eq!(targets[0].split(',').count(), 56);
}

#[test]
fn numbers_are_asked_for_singly_where_a_list_is_refused_or_misread() {
    let answers: [fn(&str) -> Vec<u8>; 3] = [
        |_| reply("400 Bad Request", ""),
        |_| page(1, &[]),
        |host| page(9, &[entry(1, host, json!({})), entry(12, host, json!({}))]),
    ];
    for (to_list, requests) in answers.into_iter().zip([6, 6, 5]) {
        let server = Server::start(move |target, host| match target.contains("nr:1,2") {
            true => to_list(host),
            false => two_recordings(target, host),
        });
        let dir = tempfile::tempdir().unwrap();
        assert_eq!(server.get(dir.path(), &["1", "2"]).0, 0);
        assert_eq!((saved(dir.path()).len(), server.targets().len()), (3, requests));
    }
}

/// A server whose certificate for `name` comes from the authority in `dir/authority.pem`.
fn tls_server(dir: &Path, name: &str) -> Server {
    let mut authority = rcgen::CertificateParams::default();
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, "Test authority");
    let [authority_key, key] = [(); 2].map(|()| rcgen::KeyPair::generate().unwrap());
    let authority = rcgen::CertifiedIssuer::self_signed(authority, authority_key).unwrap();
    std::fs::write(dir.join("authority.pem"), authority.pem()).unwrap();
    let own = rcgen::CertificateParams::new([name.into()]).unwrap().signed_by(&key, &authority);
    #[allow(deprecated, reason = "it is the provider that Mimus is built with")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![own.unwrap().into()], key.serialize_der().try_into().unwrap());
    Server::with_tls(Some(Arc::new(config.unwrap())), two_recordings)
}

const TRUSTED: (&str, &str) = ("SSL_CERT_FILE", "authority.pem");

#[test]
fn a_certificate_is_trusted_through_ssl_cert_file_or_named_at_once() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    for (name, variables) in [("127.0.0.1", &[][..]), ("other.example", &[TRUSTED])] {
        let server = tls_server(dir, name);
        let (status, said) = server.get_with(dir, &["1", "2", "great tit"], variables);
        assert!(status == 1 && said.contains("certificate is not trusted"), "{said}");
        assert!(server.targets().len() <= 1 && !said.contains("try again"), "{said}");
    }
    let server = tls_server(dir, "127.0.0.1");
    let (status, said) = server.get_with(dir, &["1"], &[("SSL_CERT_FILE", "missing.pem")]);
    assert!(status == 1 && said.contains("SSL_CERT_FILE names missing.pem"), "{said}");
    assert_eq!(server.get_with(dir, &["1"], &[TRUSTED]).0, 0);
    assert_eq!(std::fs::read(dir.join("out/Parus_major_XC1.mp3")).unwrap(), MP3);
}

/// A SOCKS 5 or HTTP proxy that leads only to `server`. It gives its address, and counts its clients.
fn proxy(scheme: &'static str, server: &Server) -> (String, Arc<Mutex<usize>>) {
    let (listener, clients) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(0)));
    let started = (format!("{scheme}://{}", listener.local_addr().unwrap()), clients.clone());
    let target = server.address.split('/').nth(2).unwrap().to_owned();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten().take(10) {
            *clients.lock().unwrap() += 1;
            if scheme == "http" {
                assert_eq!(request_target(&client), target);
                client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
            } else {
                for answer in [&[5, 0][..], &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]] {
                    assert!(client.read(&mut [0; 64]).unwrap() > 0);
                    client.write_all(answer).unwrap();
                }
            }
            let server = TcpStream::connect(&target).unwrap();
            for ends in [[&client, &server], [&server, &client]] {
                let [mut from, mut to] = ends.map(|end| end.try_clone().unwrap());
                std::thread::spawn(move || {
                    std::io::copy(&mut from, &mut to).and(to.shutdown(Shutdown::Write))
                });
            }
        }
    });
    started
}

#[test]
fn a_proxy_is_used_or_refused_and_never_bypassed() {
    for (variable, scheme) in
        [("ALL_PROXY", "socks5"), ("all_proxy", "socks5h"), ("HTTPS_PROXY", "http")]
    {
        let dir = tempfile::tempdir().unwrap();
        let (dir, server) = (dir.path(), tls_server(dir.path(), "127.0.0.1"));
        let (address, clients) = proxy(scheme, &server);
        let unknown = address.replace(scheme, "gopher").replace("//", "//me:s3cret@");
        let (status, said) = server.get_with(dir, &["1"], &[TRUSTED, (variable, &unknown)]);
        assert!(status == 1 && said.contains(variable) && server.targets().is_empty(), "{said}");
        let (status, said) = server.get_with(dir, &["1"], &[TRUSTED, (variable, &address)]);
        assert_eq!((status, *clients.lock().unwrap(), server.targets().len()), (0, 2, 2), "{said}");
    }
}
