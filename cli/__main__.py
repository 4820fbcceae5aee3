"""`python -m lotwright.cli`."""

from lotwright.cli import main

if __name__ == "__main__":
    main()
