//! `tadka lsp`.

use clap::Args;
use tadka_lsp::Ending;

use super::flags::PathFlags;
use super::report::Exit;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: PathFlags,
    /// Some editors add this to name the only transport that there is
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(super) fn execute(arguments: Arguments) -> Exit {
    match tadka_lsp::serve(arguments.paths.loader(), std::io::stdin(), std::io::stdout()) {
        Ending::Orderly => Exit::SUCCESS,
        Ending::Abrupt => Exit::FAILURE,
    }
}
