"""What a problem and its solution are, with no word of how it is solved."""
