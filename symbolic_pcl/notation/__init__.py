"""Text, numbers and arrays as exact expressions, by one grammar."""
