"""The light and dark themes. Series colours are Okabe and Ito's, which stay apart for colour-blind readers."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from workbench.model.resources import RESOURCES

_ICONS = (RESOURCES / "icons").as_posix()


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    surface: str  # behind plots, tables and fields
    stripe: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    good: str
    bad: str
    caution: str
    series: tuple[str, ...]

    def series_colour(self, number: int) -> str:
        return self.series[number % len(self.series)]


LIGHT = Theme(
    name="light",
    window="#f1f3f6",
    surface="#ffffff",
    stripe="#f7f8fa",
    border="#d3d8e0",
    text="#1c2330",
    muted="#606b7c",
    accent="#0072b2",
    on_accent="#ffffff",
    good="#007a5a",
    bad="#c24a00",
    caution="#8a6200",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933"),
)
DARK = Theme(
    name="dark",
    window="#282d36",
    surface="#181b21",
    stripe="#1c2027",
    border="#3a414d",
    text="#e4e8ef",
    muted="#9aa5b5",
    accent="#56b4e9",
    on_accent="#0d1b26",
    good="#3fcfa4",
    bad="#ff8a4c",
    caution="#f0c850",
    series=("#56b4e9", "#e69f00", "#2fc79b", "#e08fbc", "#f0e442", "#ff7a33", "#a99cf5", "#bbbbbb"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}


def faded(colour: str, opacity: float) -> QColor:
    faded_colour = QColor(colour)
    faded_colour.setAlphaF(opacity)
    return faded_colour


def blended(colour: str, background: str, opacity: float) -> QColor:
    """As `faded` would look on the background, but opaque, so that overlaps do not darken."""
    over, under = QColor(colour), QColor(background)
    parts = (over.red(), under.red()), (over.green(), under.green()), (over.blue(), under.blue())
    return QColor(*(round(opacity * top + (1 - opacity) * bottom) for top, bottom in parts))


def apply_theme(theme: Theme, window: QWidget) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.window), QColor(theme.window))
    for colour, roles in (
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.stripe, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in role.WindowText, role.Text, role.ButtonText:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.6))
    palette.setColor(role.Button, QColor(theme.window).lighter(125 if theme is DARK else 100))
    QApplication.setPalette(palette)
    window.setStyleSheet(_style_sheet(theme))


def _style_sheet(theme: Theme) -> str:
    def tint(colour: str, opacity: float = 0.16) -> str:
        return faded(colour, opacity).name(QColor.NameFormat.HexArgb)

    tones = "".join(
        f"""QLabel[tone="{tone}"] {{ color: {colour}; }}
        QLabel#verdict[tone="{tone}"] {{ background: {tint(colour, 0.12)}; }}"""
        for tone, colour in {
            "good": theme.good,
            "bad": theme.bad,
            "caution": theme.caution,
            "muted": theme.muted,
        }.items()
    )
    return f"""{tones}
    QLabel#verdict {{ padding: 5px 8px; border-radius: 4px; font-weight: bold; }}
    QLabel#heading {{ font-weight: bold; padding-top: 6px; qproperty-indent: 0; }}
    QLabel#title {{ font-weight: bold; }}
    QPushButton#card {{ background: {theme.surface}; border: 1px solid {theme.border}; border-radius: 6px;
        outline: 0; }}
    QPushButton#card:hover, QPushButton#card:focus {{ border-color: {theme.accent}; }}
    QPushButton#card:checked {{ border: 2px solid {theme.accent}; background: {tint(theme.accent, 0.1)}; }}
    QFrame#banner {{ background: {tint(theme.bad)}; border: 1px solid {theme.bad}; border-radius: 4px; }}
    QFrame#banner[notice="true"] {{ background: {tint(theme.accent, 0.12)}; border-color: {theme.accent}; }}
    QMainWindow::separator {{ background: {theme.window}; width: 5px; height: 5px; }}
    QMainWindow::separator:hover {{ background: {theme.border}; }}
    QDockWidget {{ titlebar-close-icon: url("{_ICONS}/dock-close-{theme.name}.svg");
        titlebar-normal-icon: url("{_ICONS}/dock-float-{theme.name}.svg"); }}
    QDockWidget::title {{ background: {theme.window}; padding: 4px 6px; }}
    QToolBar {{ border: none; spacing: 2px; padding: 2px 4px; }}
    QToolBar#main {{ border-bottom: 1px solid {theme.border}; }}
    QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px; }}
    QToolButton:hover {{ background: {tint(theme.muted)}; }}
    QToolButton:checked {{ background: {tint(theme.accent)}; border-color: {theme.accent}; }}
    QToolButton:focus {{ border: 1px dotted {theme.text}; }}
    QToolButton::menu-indicator {{ image: none; }}
    QToolButton#primary {{ background: {theme.accent}; color: {theme.on_accent}; font-weight: bold;
        padding: 3px 10px; }}
    QTabWidget::pane {{ border: 1px solid {theme.border}; background: {theme.surface}; }}
    QTabBar {{ qproperty-drawBase: 0; }}
    QTabBar::tab {{ padding: 5px 9px; color: {theme.muted}; border: none; border-bottom: 2px solid transparent; }}
    QTabBar::tab:hover {{ color: {theme.text}; }}
    QTabBar::tab:selected {{ color: {theme.text}; border-bottom-color: {theme.accent}; }}
    QTabBar::tab:focus {{ background: {tint(theme.accent, 0.1)}; }}
    QTabBar#beams::tab {{ border: 1px solid {theme.border}; border-radius: 4px; margin-right: 4px; padding: 4px 8px;
        background: {theme.surface}; color: {theme.text}; }}
    QTabBar#beams::tab:selected {{ border-color: {theme.accent}; background: {tint(theme.accent)}; }}
    QTableView {{ border: 1px solid {theme.border}; gridline-color: {theme.border};
        selection-background-color: {tint(theme.accent, 0.25)}; selection-color: {theme.text}; }}
    QHeaderView::section {{ background: {theme.surface}; color: {theme.muted}; border: none;
        border-bottom: 1px solid {theme.border}; padding: 3px 4px; }}
    QCheckBox::indicator, QAbstractItemView::indicator {{ width: 12px; height: 12px; border: 1px solid {theme.muted};
        border-radius: 3px; background: {theme.surface}; }}
    QCheckBox::indicator:checked, QAbstractItemView::indicator:checked {{ background: {LIGHT.accent};
        border-color: {theme.accent}; image: url("{_ICONS}/tick.svg"); }}
    QTableView::indicator {{ margin-left: 8px; }}
    QProgressBar {{ border: none; border-radius: 3px; background: {theme.border}; max-height: 6px; }}
    QProgressBar::chunk {{ border-radius: 3px; background: {theme.accent}; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QStatusBar {{ color: {theme.muted}; }}
    QStatusBar::item {{ border: none; }}
    QToolTip {{ color: {theme.text}; background: {theme.surface}; border: 1px solid {theme.border}; padding: 3px; }}
    """
