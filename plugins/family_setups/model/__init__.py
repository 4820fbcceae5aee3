"""SCIP models. All share `planning`, and differ in where its set-up hours come from."""
