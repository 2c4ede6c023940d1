"""The array editor's rows for subarrays."""

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.dialogs import KindDialog, show_once
from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.edits.revision import with_groups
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
    """The controls in `per_group` are given to the subarrays in the same step."""
    workspace = editor.workspace

    def divide(grouping: Grouping) -> None:
        def revise(design: Design) -> Design:
            return make_subarrays(design, grouping.groups(design).tolist(), per_group)

        workspace.document.change("Divide into subarrays", revise)
        if all(control.per != "group" for control in workspace.shown.feed.controls().values()):
            workspace.notify("To let a subarray share a device, choose 'One for each subarray' in the Feed panel.")

    form = KindForm("Divide into", "The shape of a subarray", list(GROUPINGS.values()))
    if workspace.shown.array.kind == "rings":
        form.set_value(Sectors())
    show_once(KindDialog(editor.window(), "Subarrays", form, divide))
