"""The `hintcache` command: one module a subcommand, parsing and printing only."""
