"""The placement's choices in words, for the window and the report."""

MOVES_TITLES = {"points": "Free points", "rings": "Rings"}
SYMMETRY_TITLES = {
    "left_right": "Left and right",
    "up_down": "Up and down",
    "quadrants": "Four quadrants",
    "half_turn": "Half turn",
    "third_turn": "Third of a turn",
    "quarter_turn": "Quarter turn",
    "sixth_turn": "Sixth of a turn",
}
