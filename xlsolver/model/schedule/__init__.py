"""The paper's equation 1: a total divided by weights. `apportionment` rounds it, and `scheduler` checks its input."""
