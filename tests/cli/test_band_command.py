from tests.codebooks import CODED_FEED
from tests.designs import design_of, grid, pencil
from workbench import evaluate, load, save
from workbench.cli import main


def test_a_band_and_delay_lines_are_given_and_a_reversed_band_is_named(tmp_path, capsys):
    start, wide = str(tmp_path / "line.json"), str(tmp_path / "wide.json")
    save(design_of(grid(24), pencil(sll_db=-12, steer_deg=[30, 0]), feed=CODED_FEED, frequency_hz=10e9), start)
    main(["band", start, "20%", "-o", wide])
    assert load(wide).band_hz == (9e9, 11e9) and not evaluate(load(wide)).meets_spec
    main(["band", wide, "--delay-lines", "element", "-o", wide])
    assert "Delay lines: 24" in capsys.readouterr().out and evaluate(load(wide)).meets_spec
    assert main(["band", start, "11GHz", "9GHz"]) == 2
    assert "band" in capsys.readouterr().err
