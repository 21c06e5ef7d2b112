"""What the panels of a figure share."""

from matplotlib import colormaps
from matplotlib.colors import ListedColormap

BLUE, GREY, PALE, RED = "#1f5fa8", "#7a8494", "#c5cbd5", "#c62828"
SHADES = ListedColormap([colormaps["Blues"](0.03 + share / 450) for share in range(256)])  # light enough for black text


def short(name: str, most: int = 14) -> str:
    return name if len(name) <= most else name[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
