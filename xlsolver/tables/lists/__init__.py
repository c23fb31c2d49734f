"""A list: headings, then a row for each thing that could be taken."""
