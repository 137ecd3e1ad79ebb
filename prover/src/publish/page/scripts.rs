//! The scripts that stand in the pages.
//!
//! The verifier for browsers is written as ES modules, in `checkers/browser/`. A page on `file://`
//! cannot load modules, and can start a worker only from text. So a page holds them as one script.

use std::sync::LazyLock;

/// This script shows the age of a run's page.
pub const AGE_SCRIPT: &str = include_str!("../../../checkers/page_age.js");

/// This script checks a certificate. The page and its workers all run the same text.
pub static CHECKING_SCRIPT: LazyLock<String> = LazyLock::new(join_modules);

struct Module {
    path: &'static str,
    text: &'static str,
}

macro_rules! module {
    ($path:literal) => {
        Module { path: $path, text: include_str!(concat!("../../../checkers/browser/", $path)) }
    };
}

/// Each module stands after those that it imports.
const MODULES: &[Module] = &[
    module!("mathematics.mjs"),
    module!("limits.mjs"),
    module!("sha256.mjs"),
    module!("readers/gzip.mjs"),
    module!("readers/native.mjs"),
    module!("readers/primo.mjs"),
    module!("readers/pari.mjs"),
    module!("readers/any_format.mjs"),
    module!("expressions/typography.mjs"),
    module!("expressions/functions.mjs"),
    module!("expressions/grammar.mjs"),
    module!("checking.mjs"),
    module!("workers.mjs"),
    module!("page/timing.mjs"),
    module!("page/status.mjs"),
    module!("page/view.mjs"),
    module!("page/controls.mjs"),
    module!("main.mjs"),
];

/// Joins the modules without their imports and the word `export`. The block around them makes it an
/// error to define a name twice. The function around that knows its own text, even if it has come from a
/// file that the page may not read.
fn join_modules() -> String {
    let mut script = String::from("(function wholeScript() {\n\"use strict\";\n{\n");
    for Module { path, text } in MODULES {
        script += &format!("\n// ======== {path}\n\n");
        let mut is_in_import = false;
        for line in text.lines() {
            if is_in_import || line.starts_with("import ") {
                is_in_import = !line.ends_with(';');
            } else {
                script += line.strip_prefix("export ").unwrap_or(line);
                script += "\n";
            }
        }
    }
    script + "\nstart(`(${wholeScript})();`);\n}\n})();\n"
}
