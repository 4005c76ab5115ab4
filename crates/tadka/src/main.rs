//! The `tadka` command.

fn main() -> std::process::ExitCode {
    tadka::cli::main()
}
