"""The beam editor's aim, in the system of directions that the user chooses."""

from functools import partial

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.direction_field import CHOICES, SystemChoice
from workbench.gui.widgets.fields import AngleSlider, NumberField
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.edits.revision import with_beam
from workbench.model.sky.direction_systems import DirectionSystem
from workbench.pattern.measure.upright import is_z_up

_KEYS = {"theta_phi": ("theta", "phi"), "az_el": ("az", "el"), "uv": ("u", "v"), "compass": ("bearing", "altitude")}
# The ends of each slider, in front of the array and over the whole sphere.
_ENDS_DEG = {"theta": ((-90, 90), (-180, 180)), "az": ((-90, 90), (-180, 180)), "el": ((-90, 90),) * 2}
_ENDS_DEG |= {"phi": ((0, 360),) * 2, "bearing": ((0, 360),) * 2, "altitude": ((0, 90), (-90, 90))}
_FIELD_WIDTH = 72


class SteeringRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace = editor, editor.workspace
        self.choice, self.others = SystemChoice(offers_compass=True), Label(tone="muted", wrap=True)
        editor.form.add_row("Directions", "", directions=self.choice)
        self.choice.edited.connect(editor.invalidate)
        for name, keys in _KEYS.items():
            for side, key in enumerate(keys):
                self._add_row(CHOICES[name], side, key)
        editor.form.add_row("", "The aim in the other systems", aim_in_others=self.others)

    def redraw(self) -> None:
        form, aim_deg = self._editor.form, self._workspace.shown.beams[self._workspace.view.beam].steer_deg
        for name, keys in _KEYS.items():
            form.set_rows_visible(name == self.choice.value(), *keys)
            for key, value in zip(keys, CHOICES[name].pair(aim_deg), strict=True):
                form.fields[key].set_value(value if name == "theta_phi" else round(value, CHOICES[name].decimals + 1))
                if slider := form.fields.get(f"{key}_slider"):
                    slider.set_ends(*_ENDS_DEG[key][self._workspace.shown.sky == "whole"])
                    slider.set_value(value % 360 if key == "phi" and value < 0 else value)
        others = self.choice.others_text(aim_deg)
        if self.choice.value() == "theta_phi" and is_z_up(
            self._workspace.shown
        ):  # An elevation towards y would mislead.
            others = f"{round(90 - abs(aim_deg[0]), 2):zg}° above the x-y plane"
        self.others.say(others if aim_deg[0] else "")

    def _add_row(self, system: DirectionSystem, side: int, key: str) -> None:
        editor, title, tip = self._editor, f"Steer {system.names[side]}", system.tips[side]
        if system.unit:
            field, slider = NumberField("°"), AngleSlider(*_ENDS_DEG[key][0])
            field.setFixedWidth(_FIELD_WIDTH)
            editor.form.add_row(title, tip, **{key: field, f"{key}_slider": slider})
            slider.edited.connect(partial(self._slide, system, side, key))
        else:
            editor.form.add_row(title, tip, **{key: NumberField(step=0.01)})
        editor.bind(key, "Change beam", partial(self._steered, system, side))

    def _steered(self, system: DirectionSystem, side: int, design: Design, value: float) -> Design:
        beam = self._workspace.view.beam
        pair = list(system.pair(design.beams[beam].steer_deg))
        pair[side] = value
        return with_beam(design, beam, steer_deg=system.direction(pair[0], pair[1], design.sky == "whole"))

    def _slide(self, system: DirectionSystem, side: int, key: str) -> None:
        slider = self._editor.fields[f"{key}_slider"]
        self._workspace.look(phi_deg=None)  # The cut follows the beam.
        revise = partial(self._steered, system, side, value=slider.angle_deg)
        self._editor.apply(key, "Steer beam", revise, (slider.gesture, self._workspace.view.beam))
