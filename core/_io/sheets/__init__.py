"""Workbooks and CSV folders, read and written from the table declarations alone."""
