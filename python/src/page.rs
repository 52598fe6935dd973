//! Results as a web page.

use pyo3::prelude::*;
use skewrank::Page;

use crate::keywords::Keywords;
use crate::work;

/// What `render` makes of a page with the keywords `title`, `top` and `record`.
pub fn page(
    keywords: &Keywords<'_>,
    render: impl FnOnce(&Page) -> skewrank::Result<String> + Send,
) -> PyResult<String> {
    let title: Option<String> = keywords.optional("title")?;
    let top = keywords.required("top")?;
    let record = keywords.required("record")?;
    work::run(keywords, |_| render(&Page { title: title.as_deref(), top, raw_names: false, record }))
}
