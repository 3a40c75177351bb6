"""From numbers to figures, tables and the page."""
