"""Finished scenarios on disk, and the keys under which they are reused."""
