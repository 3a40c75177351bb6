"""What the columns mean, and their numbers."""
