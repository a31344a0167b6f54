"""The least power at which four antennas give each of twelve users a signal of at least 1."""
import numpy as np
import cqcqp

channels = np.random.default_rng(1).normal(size=(12, 4, 2)) @ np.array([1, 1j])
problem = cqcqp.Problem(4, "complex")
problem.minimize(np.eye(4))
for h in channels:
    problem.add_constraint(np.outer(h, h.conj()), lower=1)
result = problem.solve(time_limit=60)
print(result.status, result.objective, result.x)
