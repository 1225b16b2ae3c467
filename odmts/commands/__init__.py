"""One module for each subcommand, with `add_arguments(parser)` and `run(options) -> exit code`."""

BAD_INPUT_EXIT = 2
INTERRUPTED_EXIT = 130
