"""What holds a table: files, pipes and archives, and the encoding of their bytes."""
