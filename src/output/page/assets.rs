//! The page's own files, and the policy that lets only them run.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

pub(super) const TEMPLATE: &str = include_str!("template.html");

const STYLE: &str = include_str!("style.css");

/// Each comes after those that it imports.
const MODULES: [&str; 17] = [
    include_str!("script/elements.js"),
    include_str!("script/numbers.js"),
    include_str!("script/address.js"),
    include_str!("script/search.js"),
    include_str!("script/predict.js"),
    include_str!("script/plots.js"),
    include_str!("script/standings.js"),
    include_str!("script/columns.js"),
    include_str!("script/rows.js"),
    include_str!("script/neighbours.js"),
    include_str!("script/components.js"),
    include_str!("script/elsewhere.js"),
    include_str!("script/leaderboard.js"),
    include_str!("script/head-to-head.js"),
    include_str!("script/curves.js"),
    include_str!("script/download.js"),
    include_str!("script/main.js"),
];

pub(super) fn style() -> String {
    joined(STYLE.lines())
}

/// The modules as one. So an import must take one line, and no two modules may define one name.
pub(super) fn script() -> String {
    joined(MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import ")))
}

/// A browser hashes the text with Unix line ends, whichever the checkout has.
fn joined<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The content security policy. The one image is the empty icon, without which a browser asks a server for one.
pub(super) fn policy(style: &str, script: &str) -> String {
    let [style, script] = [style, script].map(|text| BASE64.encode(hmac_sha256::Hash::hash(text.as_bytes())));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; img-src data:; \
         base-uri 'none'; form-action 'none'"
    )
}
