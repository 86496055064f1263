//! The proxy and the certificates that the environment asks for.

use std::env;

use ureq::Proxy;
use ureq::tls::{Certificate, RootCerts};

/// The first of these that is set names the proxy.
const PROXY_VARIABLES: [&str; 6] =
    ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];
const LOOPBACK_HOSTS: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];

pub(super) fn is_loopback(host: &str) -> bool {
    LOOPBACK_HOSTS.contains(&host)
}

/// The proxy and the variable that names it, or why it cannot be used. `variable` looks one up.
pub(super) fn proxy(
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<(&'static str, Proxy)>, String> {
    let set = |name| Some((name, variable(name).filter(|value| !value.trim().is_empty())?));
    let Some((name, address)) = PROXY_VARIABLES.into_iter().find_map(set) else { return Ok(None) };
    // The address may hold a password, so no message repeats it.
    let unusable = |_| {
        format!(
            "{name} is not the address of an HTTP, HTTPS or SOCKS proxy, such as socks5h://host:1080; correct or unset it"
        )
    };
    let plain = Proxy::new(address.trim()).map_err(unusable)?;
    let mut builder = Proxy::builder(plain.protocol()).host(plain.host()).port(plain.port());
    if let Some(username) = plain.username() {
        builder = builder.username(username);
    }
    if let Some(password) = plain.password() {
        builder = builder.password(password);
    }
    let listed = ["NO_PROXY", "no_proxy"].into_iter().find_map(set).unwrap_or_default().1;
    // A proxy on another machine cannot reach a server on this one.
    let local = LOOPBACK_HOSTS.into_iter().filter(|_| !is_loopback(plain.host()));
    let direct = listed.split(',').map(str::trim).chain(local);
    let proxy = direct.fold(builder, |builder, host| builder.no_proxy(host)).build();
    Ok(Some((name, proxy.map_err(unusable)?)))
}

/// The authorities of `SSL_CERT_FILE` and `SSL_CERT_DIR`, or else the system's; and Mozilla's, for
/// a machine that has none.
pub(super) fn root_certificates() -> Result<RootCerts, String> {
    if let Some(path) = env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty())
        && rustls_native_certs::load_certs_from_paths(Some(path.as_ref()), None).certs.is_empty()
    {
        let path = path.display();
        return Err(format!(
            "SSL_CERT_FILE names {path}, which is no file of PEM certificates; correct or unset it"
        ));
    }
    let found = rustls_native_certs::load_native_certs();
    let all = found.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    Ok(all.map(|certificate| Certificate::from_der(certificate).to_owned()).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_listed_hosts_and_this_machine_are_reached_without_a_distant_proxy() {
        let variable = |name: &str| match name {
            "ALL_PROXY" => Some(String::new()),
            "https_proxy" => Some("socks5h://me:p%40ss@proxy.example".into()),
            "no_proxy" => Some("a.example, .b.example".into()),
            _ => None,
        };
        let (name, proxy) = proxy(variable).unwrap().unwrap();
        assert_eq!((name, proxy.port(), proxy.password()), ("https_proxy", 1080, Some("p@ss")));
        let is_direct = |host| proxy.is_no_proxy(&format!("https://{host}").parse().unwrap());
        assert_eq!(
            ["a.example", "x.b.example", "localhost", "c.example"].map(is_direct),
            [true, true, true, false]
        );
    }
}
