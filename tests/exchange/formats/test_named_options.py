"""Public functions name every option that a format, a command or a kind has."""

from inspect import signature

import pytest

from workbench import apply_taper, export, import_file, make_subarrays
from workbench.exchange.formats.registry import EXPORT_OPTIONS
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.generators.subarrays import GROUPINGS
from workbench.model.generators.tapers import TAPERS


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (export, EXPORT_OPTIONS),
        (import_file, ImportOptions.model_fields),
        (apply_taper, ["beam", *(name for kind in TAPERS for name in kind.model_fields)]),
        (make_subarrays, [name for kind in GROUPINGS.values() for name in kind.model_fields]),
    ],
)
def test_every_option_is_a_keyword(function, options):
    keywords = {name for name, each in signature(function).parameters.items() if each.kind is each.KEYWORD_ONLY}
    assert keywords == set(options)
