import json
import os

import pytest

from tests.designs import design_of, grid, pencil, random_design, randomly_excited
from workbench import InputError, load, load_example, save
from workbench.exchange.store.examples import example_names


@pytest.mark.parametrize("seed", range(20))
def test_a_saved_design_comes_back_whole(seed, tmp_path):
    design = randomly_excited(random_design(seed), seed).replace(name="<b>Å=1</b>", frequency_hz=2.4e9)
    save(design, tmp_path / "design.json")
    assert load(tmp_path / "design.json") == design


def test_every_example_opens():
    assert len({load_example(name).name for name in example_names()}) >= 19


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_marked_encodings(encoding, tmp_path):
    design, path = design_of(grid(4), pencil(name="Süd")), tmp_path / "design.json"
    save(design, path)
    path.write_text(path.read_text("utf-8"), encoding)
    assert load(path) == design


def test_a_failed_save_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "design.json"
    save(design_of(grid(4)), path)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"design\.json: cannot be written: No space left"):
        save(design_of(grid(5)), path)
    assert json.loads(path.read_text())["array"]["columns"] == 4
    assert list(tmp_path.iterdir()) == [path]
