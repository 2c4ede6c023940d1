"""Both tables and the measured figures in one JSON file."""

from workbench.exchange.design_file import json_text
from workbench.exchange.element_table import element_rows
from workbench.exchange.feed_table import feed_rows
from workbench.model.design import Design
from workbench.pattern.evaluation import evaluate


def results_json(design: Design) -> str:
    results = {
        "format": "array-workbench-results",
        "version": 1,
        "name": design.name,
        "frequency_hz": design.frequency_hz,
        "spacing_wl": design.settings.spacing_wl,
        "found_by": design.found_by.model_dump(mode="json") if design.found_by else None,
        "figures": evaluate(design).to_dict(),
        "feed": list(feed_rows(design)),
        "elements": list(element_rows(design)),
    }
    return json_text(results) + "\n"
