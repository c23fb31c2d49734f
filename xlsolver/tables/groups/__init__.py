"""A grouping: a list of things, and the groups that they are to go into."""
