"""What all results share: cases that partition a domain, and their values at a point."""
