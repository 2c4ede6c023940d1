"""Evaluations per second: `de` against scipy's differential evolution with a vectorised NumPy objective.

    python -m tests.benchmarks.evolution

Both use the same ring basis, samples, population size, strategy and limits. Both interpolate between samples,
the NumPy objective to a lower order.
"""

import statistics
import time

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from workbench import load_example, optimize
from workbench.synthesis.optimizers.de import DifferentialEvolution
from workbench.synthesis.problem.candidate_problem import CandidateProblem

SECONDS, ROUNDS, POPULATION = 2.0, 5, 80


def numpy_objective(sampled):
    problem, beams, samples = sampled.problem, sampled.design.beams, sampled.problem.sampling.samples[0]
    basis, middle = np.ascontiguousarray(problem.basis[0, 0, ::2, :samples]), samples // 2
    index, overlap = np.arange(middle + 1), sampled.layouts[0].overlap(0)

    def vertex(side, at):
        """(position, level) of the parabola through a sample and its neighbours."""
        before, here, after = np.take_along_axis(side, np.clip(at[:, None] + [-1, 0, 1], 0, middle), axis=1).T
        shift = np.clip(0.5 * (before - after) / (before - 2 * here + after + 1e-30), -1, 1) * (at < middle)
        return at + shift, here + 0.25 * shift * (after - before)

    def objective(points):
        amplitude, phase = points[:10].T, 2 * np.pi * (points[10:].T - 0.5)
        shortfall, violation = -np.inf, 0
        for beam, weights in zip(beams, (amplitude, amplitude * np.exp(1j * phase)), strict=True):
            power = (weights.real.astype(np.float32) @ basis) ** 2 + (weights.imag.astype(np.float32) @ basis) ** 2
            level = power / power.max(axis=1, keepdims=True)
            edge, share = divmod(middle * np.sin(np.radians(beam.coverage_deg[1])) if beam.coverage_deg else 0, 1)
            edge, width_deg, sidelobe, lowest = int(edge), 0, 0, 1
            for side in level[:, middle:], level[:, middle::-1]:
                half = ((side <= 0.5) & (index >= edge)).argmax(axis=1)
                null = ((side[:, 1:] >= side[:, :-1]) & (index[:-1] >= half[:, None])).argmax(axis=1)
                sidelobe = np.maximum(sidelobe, vertex(side, (side * (index > null[:, None])).argmax(axis=1))[1])
                width_deg += np.degrees(np.arcsin(vertex(side, null)[0] / middle))
                at_edge = side[:, edge] + share * (side[:, edge + 1] - side[:, edge])
                lowest = np.minimum(lowest, np.minimum(side[:, : edge + 1].min(axis=1), at_edge))
            mean = ((weights.conj() @ overlap) * weights).sum(axis=1).real
            violation += np.maximum(beam.directivity_dbi - 10 * np.log10(power[:, middle] / mean), 0)
            violation += 20 * np.maximum(width_deg / beam.fnbw_deg - 1, 0)
            violation += np.maximum(-10 * np.log10(lowest) - (beam.ripple_db or 0.5), 0)
            shortfall = np.maximum(shortfall, 10 * np.log10(sidelobe) - beam.sll_db)
        objective.evaluations += len(amplitude)
        return shortfall + 20 * violation

    objective.evaluations = 0
    return objective


def scipy_rate(sampled):
    objective, start = numpy_objective(sampled), time.perf_counter()
    differential_evolution(
        objective,
        [(0, 1)] * sampled.dimension,
        strategy="randtobest1bin",
        popsize=POPULATION // sampled.dimension,
        mutation=(0.4, 0.8),
        recombination=0.9,
        maxiter=10**9,
        tol=0,
        rng=1,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda *_: time.perf_counter() - start > SECONDS,
    )
    return objective.evaluations / (time.perf_counter() - start)


def own_rate(design, workers):
    result = optimize(design, DifferentialEvolution(population=POPULATION), seconds=SECONDS, workers=workers)
    return result.evaluations / result.seconds


def main():
    design = load_example("dual-pencil-flat")
    sampled = CandidateProblem(design)
    with threadpool_limits(1):
        rounds = [(scipy_rate(sampled), own_rate(design, 1), own_rate(design, 2)) for _ in range(ROUNDS)]
    peer, one, two = map(statistics.median, zip(*rounds, strict=True))
    print(f"{sampled.problem.sampling.samples[0]} samples a cut; evaluations per second, median of {ROUNDS}")
    print(f"scipy           {peer:12,.0f}")
    print(f"de, one worker  {one:12,.0f}  {one / peer:.1f} times scipy")
    print(f"de, two workers {two:12,.0f}  {two / one:.2f} times one worker")


if __name__ == "__main__":
    main()
