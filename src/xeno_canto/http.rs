//! Polite requests: spaced out, backing off, and never telling the key.

use std::fmt::Display;
use std::io::Read;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ureq::http::Uri;
use ureq::tls::TlsConfig;

use super::{Error, reply};

/// The limit that xeno-canto has asked for. Only a server on this machine may be asked faster.
const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// With the pause doubling each time, these take half a minute.
const TRIES: u32 = 5;
/// A server that asks for a longer wait is better tried another time.
const LONGEST_WAIT: Duration = Duration::from_secs(300);
/// A slow line may take hours over a file, but is never silent this long.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// How one try went wrong.
pub(super) struct Trouble {
    error: Error,
    /// If another try may help, the least wait before it.
    retry: Option<Duration>,
}

impl Trouble {
    /// The reply broke off.
    pub(super) fn broken(cause: impl Display) -> Self {
        let error = Error::Request(format!("the transfer broke off ({cause}); run this again"));
        Self { error, retry: Some(Duration::ZERO) }
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self { error, retry: None }
    }
}

pub(super) struct Http {
    agent: ureq::Agent,
    key: String,
    pause: Duration,
    next_request: Instant,
}

impl Http {
    pub(super) fn new(api: &str, key: &str, pause: Duration) -> Self {
        let is_local = is_loopback(api);
        #[allow(deprecated, reason = "it lacks post-quantum keys, but builds without CMake")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ureq::Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
            // The key travels in the address, so it must not leave this machine in the clear.
            .https_only(!is_local)
            .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
            .http_status_as_error(false)
            .user_agent(concat!("mimus/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(ANSWER_TIMEOUT))
            .timeout_per_read(Some(ANSWER_TIMEOUT));
        let pause = if is_local { pause } else { pause.max(LEAST_PAUSE) };
        Self { agent: config.build().into(), key: key.into(), pause, next_request: Instant::now() }
    }

    /// Asks for `address` until `receive` has had the whole reply, or more tries cannot help.
    pub(super) fn get<T>(
        &mut self,
        address: &str,
        parameters: &[(&str, &str)],
        mut receive: impl FnMut(&mut dyn Read) -> Result<T, Trouble>,
    ) -> Result<T, Error> {
        let mut tries = 0;
        loop {
            std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
            let result = self.request(address, parameters).and_then(|mut body| receive(&mut body));
            self.next_request = Instant::now() + self.pause;
            tries += 1;
            match result {
                Ok(received) => return Ok(received),
                Err(Trouble { retry: Some(wait), .. }) if tries < TRIES && wait <= LONGEST_WAIT => {
                    self.next_request = Instant::now() + wait.max(self.pause * (1 << tries));
                }
                Err(Trouble { error, .. }) => return Err(self.without_key(error)),
            }
        }
    }

    fn request(
        &self,
        address: &str,
        parameters: &[(&str, &str)],
    ) -> Result<impl Read + use<>, Trouble> {
        let request = self.agent.get(address).query_pairs(parameters.iter().copied());
        let response = request.call().map_err(|cause| match cause {
            ureq::Error::Io(_)
            | ureq::Error::Timeout(_)
            | ureq::Error::HostNotFound
            | ureq::Error::ConnectionFailed => {
                let error = Error::Unavailable(format!("cannot reach xeno-canto ({cause})"));
                Trouble { error, retry: Some(Duration::ZERO) }
            }
            _ => Error::Request(format!("the request failed ({cause})")).into(),
        })?;
        let status = response.status();
        let asked_s = response
            .headers()
            .get("retry-after")
            .and_then(|value| value.to_str().ok()?.parse().ok());
        let body = response.into_body().into_reader();
        if status.is_success() {
            return Ok(body);
        }
        let mut bytes = Vec::new();
        // The status tells enough if the rest does not come.
        let _ = body.take(1 << 16).read_to_end(&mut bytes);
        let said = reply::error_message(&bytes)
            .map_or(status.to_string(), |text| format!("{text} ({status})"));
        let error = match status.as_u16() {
            401 if !parameters.is_empty() => Error::Key(said),
            429 | 502..=504 => Error::Unavailable(format!("xeno-canto is busy: {said}")),
            _ => Error::Request(format!("xeno-canto answered: {said}")),
        };
        let may_pass = status.is_server_error() || status == 429;
        Err(Trouble { error, retry: may_pass.then(|| Duration::from_secs(asked_s.unwrap_or(0))) })
    }

    /// Servers and libraries quote the address in their messages, perhaps with the key escaped.
    fn without_key(&self, mut error: Error) -> Error {
        if let Error::Key(text) | Error::Unavailable(text) | Error::Request(text) = &mut error {
            let plain = text.replace(&self.key, "***");
            let mut parts = plain.split("key=");
            *text = parts.next().unwrap_or_default().to_owned();
            for part in parts {
                *text += "key=***";
                *text += part.trim_start_matches(|c: char| !c.is_whitespace() && c != '&');
            }
        }
        error
    }
}

fn is_loopback(address: &str) -> bool {
    let is_local = |host: &str| matches!(host, "localhost" | "127.0.0.1" | "[::1]");
    address.parse::<Uri>().is_ok_and(|uri| uri.host().is_some_and(is_local))
}
