//! Polite requests: spaced out, backing off, and never telling the key.

use std::fmt::Display;
use std::io::Read;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ureq::http::Uri;
use ureq::tls::TlsConfig;

use super::error::Error;
use super::{network, reply};

/// The limit that xeno-canto has asked for. Only a server on this machine may be asked faster.
const MIN_PAUSE: Duration = Duration::from_secs(1);
/// With the pause doubling each time, these take half a minute.
const TRIES: u32 = 5;
/// A server that asks for a longer wait is better tried another time.
const MAX_WAIT: Duration = Duration::from_secs(300);
/// A slow line may take hours over a file, but is never silent this long.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

/// How one try went wrong.
pub(super) struct Failure {
    error: Error,
    /// If another try may help, the least wait before it.
    retry: Option<Duration>,
}

impl Failure {
    /// The reply broke off.
    pub(super) fn broken(cause: impl Display) -> Self {
        let error = Error::Request(format!("the transfer broke off ({cause}); run this again"));
        Self { error, retry: Some(Duration::ZERO) }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, retry: None }
    }
}

pub(super) struct Http {
    agent: ureq::Agent,
    /// With the name of the variable that set it.
    proxy: Option<(&'static str, ureq::Proxy)>,
    key: String,
    pause: Duration,
    next_request: Instant,
}

impl Http {
    pub(super) fn new(api: &str, key: &str, pause: Duration) -> Result<Self, Error> {
        let is_local =
            api.parse::<Uri>().is_ok_and(|uri| uri.host().is_some_and(network::is_loopback));
        let proxy = network::proxy(|name| Some(std::env::var_os(name)?.to_string_lossy().into()));
        let proxy = proxy.map_err(Error::Setup)?;
        let tls =
            TlsConfig::builder().root_certs(network::root_certificates().map_err(Error::Setup)?);
        #[allow(deprecated, reason = "it lacks post-quantum keys, but builds without CMake")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ureq::Agent::config_builder()
            .tls_config(tls.unversioned_rustls_crypto_provider(provider).build())
            // The key travels in the address, so it must not leave this machine in the clear.
            .https_only(!is_local)
            .proxy(proxy.clone().map(|(_, proxy)| proxy))
            .http_status_as_error(false)
            .user_agent(concat!("mimus/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(ANSWER_TIMEOUT))
            .timeout_per_read(Some(ANSWER_TIMEOUT));
        let pause = if is_local { pause } else { pause.max(MIN_PAUSE) };
        Ok(Self {
            agent: config.build().into(),
            proxy,
            key: key.into(),
            pause,
            next_request: Instant::now(),
        })
    }

    /// Asks for `address` until `receive` has had the whole reply, or more tries cannot help.
    pub(super) fn get<T>(
        &mut self,
        address: &str,
        parameters: &[(&str, &str)],
        mut receive: impl FnMut(&mut dyn Read) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        let mut tries = 0;
        loop {
            std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
            let result = self.request(address, parameters).and_then(|mut body| receive(&mut body));
            self.next_request = Instant::now() + self.pause;
            tries += 1;
            match result {
                Ok(received) => return Ok(received),
                Err(Failure { retry: Some(wait), .. }) if tries < TRIES && wait <= MAX_WAIT => {
                    self.next_request = Instant::now() + wait.max(self.pause * (1 << tries));
                }
                Err(Failure { error, .. }) => return Err(self.without_key(error)),
            }
        }
    }

    fn request(
        &self,
        address: &str,
        parameters: &[(&str, &str)],
    ) -> Result<impl Read + use<>, Failure> {
        let request = self.agent.get(address).query_pairs(parameters.iter().copied());
        let response = request.call().map_err(|cause| self.explain(address, &cause))?;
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
        Err(Failure { error, retry: may_pass.then(|| Duration::from_secs(asked_s.unwrap_or(0))) })
    }

    /// Why a request got no answer.
    fn explain(&self, address: &str, cause: &ureq::Error) -> Failure {
        use ureq::Error::*;
        let proxy = self
            .proxy
            .as_ref()
            .filter(|(_, proxy)| address.parse().is_ok_and(|uri| !proxy.is_no_proxy(&uri)));
        let route =
            proxy.map(|(name, _)| format!(" through the proxy in {name}")).unwrap_or_default();
        let error = match (tls_error(cause), cause) {
            (Some(rustls::Error::InvalidCertificate(why)), _) => Error::Setup(format!(
                "the server's certificate is not trusted ({why}); check this machine's clock, \
                or, if your network inspects TLS, set SSL_CERT_FILE to its authority's PEM file"
            )),
            (Some(why), _) => {
                Error::Setup(format!("no secure connection could be made{route} ({why})"))
            }
            (_, ConnectProxyFailed(why)) => {
                Error::Setup(format!("cannot connect{route} ({why}); check it"))
            }
            (_, Io(_) | Timeout(_) | HostNotFound | ConnectionFailed) => {
                let error = Error::Unavailable(format!("cannot reach xeno-canto{route} ({cause})"));
                return Failure { error, retry: Some(Duration::ZERO) };
            }
            _ => Error::Request(format!("the request failed{route} ({cause})")),
        };
        error.into()
    }

    /// Servers and libraries quote the address in their messages, perhaps with the key escaped.
    fn without_key(&self, mut error: Error) -> Error {
        if let Error::Key(text)
        | Error::Setup(text)
        | Error::Unavailable(text)
        | Error::Request(text) = &mut error
        {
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

/// What went wrong in the TLS handshake, if that is the `cause`.
fn tls_error(cause: &ureq::Error) -> Option<&rustls::Error> {
    match cause {
        ureq::Error::Rustls(error) => Some(error),
        ureq::Error::Io(error) => error.get_ref()?.downcast_ref(),
        _ => None,
    }
}
