//! `file:` addresses and paths.

use std::path::PathBuf;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The path of a file on this machine.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let rest = uri.0.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    // On Windows `/C:/a` is `C:/a`.
    let after_root = path.strip_prefix('/')?;
    Some(PathBuf::from(if cfg!(windows) { after_root } else { &path }))
}

/// The address of an absolute path.
pub fn from_path(path: &str) -> Uri {
    let path = match cfg!(windows) {
        true => format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")),
        false => path.to_owned(),
    };
    Uri(format!("file://{}", utf8_percent_encode(&path, ESCAPED)))
}
