"""What `auto` makes of the examples from scratch, on every core, with seed 1.

python -m tests.benchmarks.examples jobs|papers [EXAMPLE ...] [--seconds S]

The goals of the papers' examples are the published solutions as they are measured here; those of the thinned rings,
whose solutions cannot be loaded, are the printed figures.
"""

import argparse

import workbench

JOBS = (
    "narrow-line eirp-panel jammer-sector flat-top-panel radar-fan isoflux subarrays measured-parts yield wide-null "
    "cylinder place-rings place-disc"
)
PAPERS = (
    "taper-narrow taper-wide taper-spacing-narrow taper-spacing-wide dual-pencil-pencil dual-pencil-flat "
    "dual-flat-flat switched-pencil-pencil switched-pencil-flat thin-half thin-half-spacing thin-fewest "
    "thin-fewest-spacing"
)
SUITES = {"jobs": (JOBS, 10), "papers": (PAPERS, 20)}  # with the seconds that each example gets


def row(name, seconds):
    design = workbench.load_example(name).replace(excitation=None, found_by=None)
    got = workbench.optimize(design, seconds=seconds).evaluation
    reached = {
        "margin": f"margin {got.margin_db:+.2f} dB",
        "directivity": f"directivity {got.directivity_dbi:.2f} dBi",
        "eirp": f"gain {got.net_gain_dbi:.2f} dBi",
        "fewest_elements": f"{got.off} off",
    }[design.objective]
    worst_db = max(figures.sll_db for figures in got.beams.values())
    return f"| `{name}` | {reached} | {worst_db:.2f} dB | {'yes' if got.meets_spec else 'no'} |".replace(" -", " −")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("names", metavar="EXAMPLE", nargs="*")
    parser.add_argument("--seconds", type=float)
    options = parser.parse_args()
    names, seconds = SUITES[options.suite]
    print("| Example | Objective reached | Highest sidelobe | Specification met |\n|---|---|---:|---|")
    for name in options.names or names.split():
        print(row(name, options.seconds or seconds), flush=True)


if __name__ == "__main__":
    main()
