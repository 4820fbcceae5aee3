"""What a plugin sees: hooks, records, results, sections and errors."""
