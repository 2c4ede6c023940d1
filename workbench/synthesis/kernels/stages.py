"""The feed's controls as kernels see them: a list of stages, each of which multiplies a weight."""

from workbench.model.value import Complexes, Floats, Integers
from workbench.synthesis.kernels.records import Record

AMPLITUDE, PHASE, SWITCH, DELAY = range(4)  # as the model lists them


class Stages(Record):
    """The states of all stages lie on one axis. A continuous stage has none."""

    first_state: Integers  # [stage + 1]
    values: Floats  # [state], rising within a stage
    gains: Complexes  # [case, state]
