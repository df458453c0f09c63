"""The largest H-eigenpair of a connected uniform hypergraph, by power iteration.

Reads an edge list of integer nodes, plain or gzipped, and prints the pair as
JSON. It stops as eigentrace does, when the Collatz bounds are within 1e-10.
"""

import json
import sys

import numpy as np

edges = np.loadtxt(sys.argv[1], dtype=np.intp, ndmin=2)
present = np.zeros(edges.max() + 1, dtype=bool)
present[edges] = True
n, order = int(present.sum()), edges.shape[1]
columns = np.ascontiguousarray((np.cumsum(present) - 1)[edges].T)

x = np.ones(n)
for _ in range(100_000):
    # A node gets the product of x over each of its edges, less its own factor.
    products = x.take(columns[0])
    for column in columns[1:]:
        products *= x.take(column)
    f = sum(np.bincount(column, products, n) for column in columns) / x
    ratios = f / x ** (order - 1)
    lower, upper = ratios.min(), ratios.max()
    if upper - lower <= 1e-10 * upper:
        break
    x = (f / f.max()) ** (1 / (order - 1))
else:
    sys.exit("the power iteration did not converge")

x /= np.sqrt((x * x).sum())
print(json.dumps({"pairs": [{"lambda": (lower + upper) / 2, "x": x.tolist()}]}))
