"""The whole Pareto front, by branch and bound."""
