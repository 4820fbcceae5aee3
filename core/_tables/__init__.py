"""Tables: declared once as attrs rows, then parsed and validated from any form."""
