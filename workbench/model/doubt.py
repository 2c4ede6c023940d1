"""What an import could not settle. A doubt stays with its data, qualifies the verdict, and goes with the codes."""

from typing import Annotated, Literal

from pydantic import Field, Strict

from workbench.model.value import Value

# As `workbench import --take` calls them.
Subject = Literal["ports", "s-parameters", "attenuator-states", "shifter-states", "calibration", "element", "layout"]
SUBJECT_TITLES: dict[Subject, str] = {
    "ports": "the port patterns",
    "s-parameters": "the S-parameters",
    "attenuator-states": "the attenuator's states",
    "shifter-states": "the shifter's states",
    "calibration": "the calibration",
    "element": "the element pattern",
    "layout": "the layout",
}
MOST_OF_ONE_SUBJECT = 8
MOST_DOUBTS = MOST_OF_ONE_SUBJECT * len(SUBJECT_TITLES)
LONGEST_DOUBT = 1000


class Doubt(Value):
    """`text` is a clause that starts in lower case and has no full stop, as every warning is."""

    about: Subject
    text: Annotated[str, Strict(), Field(min_length=1, max_length=LONGEST_DOUBT)]

    def __str__(self) -> str:
        # On one line, since it is written into other programs' comments.
        return f"a doubt about {SUBJECT_TITLES[self.about]}: {' '.join(self.text.split())}"
