"""What holds a table: files, pipes, archives and workbooks."""
