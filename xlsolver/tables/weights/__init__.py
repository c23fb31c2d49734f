"""A table of weights, and the arguments that go with it."""
