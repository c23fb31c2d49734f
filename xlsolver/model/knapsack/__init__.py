"""The pruned search (`pruned`) and its insides: the plans of equations 7 and 8, found far faster."""
