"""Running a method under a deadline, and turning what it finds into a result."""
