"""Reading and writing the forms that problems and plans are kept in."""
