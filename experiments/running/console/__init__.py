"""What a sweep shows its user."""
