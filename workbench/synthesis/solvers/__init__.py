"""Numerical methods on one sampled problem. They know nothing of runs or budgets."""
