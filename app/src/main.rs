fn main() -> std::process::ExitCode {
    synscope_app::cli::main()
}
