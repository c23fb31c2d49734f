"""Apportionment: a total divided in proportion to weights, or to their inverses as in the paper's equation 1.

`apportionment` has the largest remainder and divisor methods. `scheduler` applies them to a table of weights.
"""
