"""Compiling the kernels in child processes, group by group."""
