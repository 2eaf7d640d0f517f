"""`python -m gasp` is the `gasp` command."""

from gasp.cli.main import script

if __name__ == "__main__":
    script()
