"""The machines' calendars, and the exact models for SCIP and CP-SAT."""
