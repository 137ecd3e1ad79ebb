//! Self-contained HTML pages: that of a proof, that of a run, the index and `check.html`.

mod account;
mod credits;
mod descent;
mod html;
mod index;
mod names;
mod plot;
mod proof;
mod routes;
mod run;
mod scripts;
mod subject;

pub use credits::Credits;
pub use html::check_page;
pub use index::index;
pub use names::{CHECK_PAGE, COQ_CHECKER, INDEX, INDEX_TABLE, PYTHON_CHECKER, SCRIPT, SUMS};
pub use run::of_run;
pub use scripts::CHECKING_SCRIPT;
pub use subject::{Collection, Files, Form, Page};
