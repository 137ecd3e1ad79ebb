//! What both programs do before Rust's runtime starts.

// SAFETY: the loader calls each entry of this section once, as a C function. This one takes no
// arguments, cannot unwind, and needs nothing that the runtime sets up.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static NOTE_CLOSED_OUTPUT: extern "C" fn() = ecpp_prover::internal::note_closed_output;
