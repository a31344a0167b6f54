"""The cheapest dispatch of the case whose path is given, and the price at each bus."""
import sys
import cqcqp

result = cqcqp.solve_case(sys.argv[1], gap=1e-4)
print(result.status, result.objective)
print(result.generators["pg"], result.buses["price"])
