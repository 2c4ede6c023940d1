"""Three measurements side by side: the ideal array, and the real one with ideal and with corrected codes."""

from dataclasses import dataclass

from workbench.pattern.measure.checks import figure_text, figure_title
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.views.beam_cut import BeamCut, beam_cut, home_plane_deg, plane_through_deg

CASE_TITLES = {
    "ideal": "Ideal array",
    "uncorrected": "As built, before correction",
    "corrected": "As built, after correction",
}
_ALWAYS_COMPARED = {"directivity_dbi", "realized_gain_dbi", "reflected_db", "eirp_db"}


@dataclass(frozen=True)
class Correction:
    """`corrected.design` is the one to build."""

    ideal: Evaluation
    uncorrected: Evaluation
    corrected: Evaluation

    @property
    def cases(self) -> dict[str, Evaluation]:
        return {key: getattr(self, key) for key in CASE_TITLES}

    def compared_keys(self, beam: str) -> list[str]:
        """The figures worth setting side by side: those that are specified, and the gains."""
        checked = [check.key for check in self.corrected.checks if check.beam == beam]
        return list(
            dict.fromkeys(checked + [key for key in self.corrected.shown_keys(beam) if key in _ALWAYS_COMPARED])
        )

    def figure_rows(self, beam: str) -> list[list[str]]:
        """For each compared figure: its title, and its value in each case."""
        return [
            [figure_title(key), *(figure_text(key, each.beams[beam].value(key)) for each in self.cases.values())]
            for key in self.compared_keys(beam)
        ]

    def cuts(self, beam: int = 0, phi_deg: float | None = None) -> dict[str, BeamCut]:
        """By default, through the worst sidelobe that the ideal codes give on the real array."""
        if phi_deg is None:
            wanted = self.uncorrected.design.beams[beam]
            uv = self.uncorrected.beams[wanted.name].sidelobe_uv
            is_listed = not wanted.sidelobe_regions
            phi_deg = plane_through_deg(wanted, uv, among_specified=is_listed) if uv else home_plane_deg(wanted)
        return {key: beam_cut(each.design, beam, phi_deg) for key, each in self.cases.items()}
