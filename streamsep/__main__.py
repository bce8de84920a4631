"""Lets `python -m streamsep` stand in for the `streamsep` program."""

from streamsep.cli.main import main

if __name__ == "__main__":
    main(prog_name="streamsep")
