"""Text tables, HTML pages and SVG pictures."""
