"""Loading plugins, and using what they declare to load, describe and save problems."""
