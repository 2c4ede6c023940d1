"""The array editor's rows for subarrays."""

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.dialogs import KindDialog, show_once
from workbench.gui.widgets.fields import FlagField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.devices import BANK_TITLES
from workbench.model.edits.band_edits import offers_delays
from workbench.model.edits.revision import with_feed, with_groups
from workbench.model.generators.subarrays import GROUPINGS, Grouping, Sectors, make_subarrays, subarrays_text
from workbench.model.hardware.feed import ControlName


class SubarrayRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self.count = editor, Label(wrap=True)
        editor.form.add_row("Subarrays", "Elements that can share an attenuator, shifter or switch", groups=self.count)
        tip = "Divide the array into blocks, rows, columns or sectors. In the Layout, subarrays can be painted too."
        editor.form.add_row(
            " ",
            "Subarrays",
            divide=button("Divide…", tip, lambda: ask_for_subarrays(editor)),
            undivide=button("Clear", "Do away with the subarrays", self._clear),
        )

    def redraw(self) -> None:
        design = self._editor.workspace.shown
        self.count.say(subarrays_text(design), "" if design.array.groups else "muted")
        self._editor.fields["undivide"].setVisible(design.array.groups is not None)

    def _clear(self) -> None:
        self._editor.apply("divide", "Clear subarrays", lambda design: with_groups(design, None))


def ask_for_subarrays(editor: Editor, *per_group: ControlName) -> None:
    """It also asks which controls a subarray shares. Those in `per_group` are ticked at first."""
    workspace, controls = editor.workspace, editor.workspace.shown.feed.controls()
    sharing = Form()
    sharing.add_heading("heading", "The elements of a subarray share")
    titles = {name: each for name, each in BANK_TITLES.items() if name != "delay" or offers_delays(workspace.shown)}
    for name, title in titles.items():
        tip = f"Ticked, each subarray has one of the {title.lower()}; they are added if the feed has none"
        sharing.add_row("", tip, **{name: FlagField(title)})
        sharing.set_values(**{name: name in per_group or (name in controls and controls[name].per == "group")})

    def divide(grouping: Grouping) -> None:
        shared = [name for name in titles if sharing.entered(name)]

        def revise(design: Design) -> Design:
            for name, control in design.feed.controls().items():
                if control.per == "group" and name not in shared:
                    design = with_feed(design, design.feed.with_control(name, per="element"))
            return make_subarrays(design, grouping.groups(design).tolist(), shared)

        workspace.document.change("Divide into subarrays", revise)

    form = KindForm("Divide into", "The shape of a subarray", list(GROUPINGS.values()))
    if workspace.shown.array.kind == "rings":
        form.set_value(Sectors())
    show_once(KindDialog(editor.window(), "Subarrays", form, divide, sharing))
