"""`export` and `import_file` name every option that a format or the command has."""

from inspect import signature

import pytest

from workbench import export, import_file
from workbench.exchange.formats.registry import EXPORT_OPTIONS
from workbench.exchange.tables.import_options import ImportOptions


@pytest.mark.parametrize(("function", "options"), [(export, EXPORT_OPTIONS), (import_file, ImportOptions.model_fields)])
def test_every_option_is_a_keyword(function, options):
    keywords = {name for name, each in signature(function).parameters.items() if each.kind is each.KEYWORD_ONLY}
    assert keywords == set(options)
