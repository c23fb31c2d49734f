"""Allocation under one limit, as the multiple-choice knapsack problem.

Each destination n is a class of options, with a weight y (the amount) and a profit R_n(y) (the score). Exactly one
option is taken from each class:

    maximise  sum of R_n(y_n)    subject to  sum of y_n = total   (or <= total, under "at_most")

`model.recursion` solves it as the paper does, over every option and state. This package finds the same plans, ties
included, from a small part of them:

    search                the exact algorithm: solve on a core, and expand the core until the answer is proven
    lagrangian            the Lagrangian bound, and each option's reduced cost
    core                  reduced-cost fixing, which leaves the core
    completion_bounds     what the other stages must at least cost, which fathoms states
    bellman               Bellman's recursion on the core, with symmetry breaking, and the k best plans
    max_plus_convolution  one stage of that recursion
    forward_backward      the best plan through every option, for sensitivity
    frontier              the best plan for every total

H. Kellerer, U. Pferschy and D. Pisinger, Knapsack Problems (Springer, 2004), covers the problem and these methods.
"""
