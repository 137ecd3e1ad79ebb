//! One self-contained HTML page for a verified certificate.

use super::plot;
use super::summary::{Row, Summary, digits};
use ecpp_cert_format::Format;
use ecpp_cert_format::internal::{counted, printable};

/// A longer expression makes a poor title, and a poor command.
const LONGEST_TITLE: usize = 80;
/// Coq's time grows steeply, to about 20 minutes here (`docs/publishing.md`).
const MOST_DIGITS_FOR_COQ: usize = 500;

fn escaped(text: &str) -> String {
    let replacements =
        [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    replacements.iter().fold(text.to_owned(), |text, (mark, entity)| text.replace(mark, entity))
}

/// Readers paste the commands into a shell, where a name must stay one inert word.
fn shell_word(text: &str) -> String {
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c)) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', "'\\''")),
    }
}

/// `summary` must be of a certificate that has been verified.
pub fn html(summary: &Summary<'_>, file_name: &str) -> String {
    let Summary { number, file_size, file_sha256, last, .. } = summary;
    let expression = summary.expression.as_deref().map(printable);
    let short_expression = expression.as_deref().filter(|text| text.len() <= LONGEST_TITLE);
    let title = escaped(&short_expression.map_or_else(|| number.abbreviation(), str::to_owned));
    let expression_row = expression.as_ref().map_or(String::new(), |text| {
        format!("<dt>Expression</dt><dd><code>{}</code></dd>\n", escaped(text))
    });
    let file =
        shell_word(&format!("{}{file_name}", if file_name.starts_with('-') { "./" } else { "" }));
    let expect =
        short_expression.map_or(String::new(), |text| format!(" --expect {}", shell_word(text)));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title} is prime</title>
<style>
{style}</style>
</head>
<body>
<h1>{title} is prime</h1>
<p>This number has {digit_count}. Its certificate was verified by ecpp-verifier {version} before this page was written.</p>
<dl>
{expression_row}<dt>SHA-256 of the digits</dt><dd><code>{number_sha256}</code></dd>
<dt>Certificate</dt><dd><code>{name}</code>, {format} format, {file_size} bytes</dd>
<dt>SHA-256 of the file</dt><dd><code>{file_sha256}</code></dd>
<dt>Proof</dt><dd>{step_counts}, ending on the prime {last}</dd>
</dl>
<h2>The digits</h2>
<pre class="digits" tabindex="0">{decimal}</pre>
<h2>Check it yourself</h2>
<p>The first command prints the SHA-256 of the file. The second checks the proof and prints the SHA-256 of the digits.</p>
<pre>sha256sum {file_html}
ecpp-verify {file_html}{expect}</pre>
{pari}
{coq}{descent}</body>
</html>
"#,
        style = include_str!("page.css"),
        digit_count = counted(number.digits, "digit"),
        version = env!("CARGO_PKG_VERSION"),
        number_sha256 = number.sha256,
        name = escaped(file_name),
        format = summary.format.name(),
        step_counts = summary.step_counts(),
        decimal = summary.certificate.number,
        file_html = escaped(&file),
        expect = escaped(&expect),
        pari = check_in_pari(summary, &file),
        coq = check_in_coq(summary, &file),
        descent = descent(summary),
    )
}

fn check_in_pari(summary: &Summary<'_>, file: &str) -> String {
    if !super::pari::can_hold(summary.certificate) {
        return "<p>PARI/GP cannot check this certificate: its format has no N−1 or N+1 steps.</p>"
            .into();
    }
    let prepare = match summary.format {
        Format::Pari if !summary.is_gzipped => format!("cp {file} for-pari.gp"),
        _ => format!("ecpp-cert convert {file} --to pari -o for-pari.gp"),
    };
    let number = if summary.rows.is_empty() { "c" } else { "c[1][1]" };
    let check = format!("c = read(\"for-pari.gp\"); print({number}); print(primecertisvalid(c))");
    let commands = escaped(&format!("{prepare}\necho '{check}' | gp -q -D parisizemax=8G"));
    format!(
        "<p>PARI/GP checks it independently. It prints the number, then 1.</p>\n<pre>{commands}</pre>"
    )
}

fn check_in_coq(summary: &Summary<'_>, file: &str) -> String {
    if summary.number.digits > MOST_DIGITS_FOR_COQ {
        return String::new();
    }
    let commands =
        escaped(&format!("ecpp-cert convert {file} --to coq -o for_coq.v\ncoqc for_coq.v"));
    format!(
        "<p>Coq, with the library Coqprime, checks a formal proof of the theorem at the end of for_coq.v. \
         It prints nothing if that holds.</p>\n<pre>{commands}</pre>\n"
    )
}

fn descent(summary: &Summary<'_>) -> String {
    if summary.rows.is_empty() {
        return String::new();
    }
    let sizes: Vec<_> =
        summary.rows.iter().map(|row| row.digits).chain([digits(&summary.last)]).collect();
    let row = |Row { position, kind, digits, gain, cofactor }: &Row| {
        format!(
            "<tr><td>{position}<td class=\"kind\">{kind}<td>{digits}<td>{gain:.1}<td class=\"cofactor\">{cofactor}\n"
        )
    };
    format!(
        "<h2>The descent</h2>\n\
         <p>Each step shows that its number is prime if the next one is. The last is below 2<sup>64</sup>, \
         where a deterministic test decides.</p>\n{}\n\
         <h2>The steps</h2>\n<table>\n\
         <thead><tr><th>Step<th class=\"kind\">Kind<th>Digits<th>Gain (bits)<th>Cofactor</thead>\n{}</table>\n",
        plot::descent(&sizes),
        summary.rows.iter().map(row).collect::<String>()
    )
}
