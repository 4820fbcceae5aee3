"""A study as text, as a page and as a file."""
