//! The `mimus` command.

fn main() -> std::process::ExitCode {
    mimus::cli::main()
}
