import pytest

from workbench import InputError, load_preset
from workbench.exchange.store.presets import preset_names
from workbench.pattern.measure.evaluation import measure


@pytest.mark.parametrize("case", [name for name in preset_names() if not name.startswith(("thin", "cosecant"))])
def test_published_excitations_give_the_printed_sidelobes(case):
    preset = load_preset(case)
    assert preset.published
    for label, design in preset.published.items():
        levels_db = [beam.sll_db for beam in measure(design, design.excitation, whole_sky=False).beams.values()]
        # Mandal and Das's grid of 1° hides up to 0.3 dB.
        assert levels_db == pytest.approx(preset.printed[label].figures["sll_db"], abs=0.31 if "dual" in case else 0.04)


def test_an_unknown_preset_lists_the_known_ones():
    with pytest.raises(InputError, match="taper-free-width"):
        load_preset("../examples/thin-large")
