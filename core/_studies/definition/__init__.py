"""What a study runs: its scenarios, as plain data."""
