"""The methods: a module for each name that `--method` takes."""
