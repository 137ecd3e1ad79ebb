//! The numbers of `--expect-file`.

use ecpp_cert_format::internal::{Dialect, Reading, decode_text, lines, read, read_file};
use std::path::Path;

/// There is at least one. A line is an expression, with or without a name, or starts with `#`.
pub fn read_list(path: &Path) -> Result<Vec<Reading>, String> {
    let bytes = read_file(path).map_err(|error| error.to_string())?;
    let text = decode_text(&bytes);
    let filled = lines(&text).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let value = |(number, line)| {
        read(line, Dialect::Standard).map_err(|error| {
            format!(
                "line {number}: {error}; ecpp-cert eval --input FILE makes a list of other input"
            )
        })
    };
    let list: Vec<_> = filled.map(value).collect::<Result<_, _>>()?;
    if list.is_empty() {
        return Err("the list has no number".into());
    }
    Ok(list)
}
