"""Lower bounds on what a partial plan must still cost."""
