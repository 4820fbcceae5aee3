"""The built-in plugins. They are reached through the registry; their modules are private."""
