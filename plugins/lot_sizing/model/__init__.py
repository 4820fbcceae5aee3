"""The mixed-integer model, of the whole problem or of a part of it."""
