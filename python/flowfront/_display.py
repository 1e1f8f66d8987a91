"""HTML for notebooks. Users' text is always escaped."""

from html import escape
from itertools import combinations, islice

import numpy as np
import pandas as pd

ROWS = 12
# More points than this would be drawn on top of each other.
PLOTTED = 300


def block(headline: str, *parts: str | pd.DataFrame) -> str:
    """A headline over sentences and tables."""
    shown = (f"<p>{escape(part)}</p>" if isinstance(part, str) else part.to_html(max_rows=ROWS) for part in parts)
    return f"<div><p><b>{escape(headline)}</b></p>{''.join(shown)}</div>"


def plots(points: pd.DataFrame) -> str:
    """A front's first few pairs of objectives. With two objectives, the points are joined."""
    some = points.iloc[np.unique(np.linspace(0, len(points) - 1, PLOTTED).astype(int))]
    pairs = islice(combinations(points.columns, 2), 3)
    return "".join(plot(some[list(pair)], joined=points.shape[1] == 2) for pair in pairs)


def plot(pair: pd.DataFrame, joined: bool) -> str:
    values = pair.to_numpy()
    least, most = values.min(axis=0), values.max(axis=0)
    places = (values - least) / np.where(most > least, most - least, 1) * (230, -160) + (85, 175)
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in places) if joined else ""
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>' for x, y in places)
    across, up = (escape(name) for name in pair.columns)
    return f"""<svg viewBox="0 0 330 225" width="330" role="img" font-size="11" fill="currentColor">
<path d="M75 8V185H322" fill="none" stroke="currentColor" opacity="0.4"/>
<polyline points="{line}" fill="none" stroke="#2b7bba" stroke-width="1.5"/><g fill="#2b7bba">{dots}</g>
<text x="80" y="200">{least[0]:,.7g}</text>
<g text-anchor="end"><text x="320" y="200">{most[0]:,.7g}</text>
<text x="70" y="179">{least[1]:,.7g}</text><text x="70" y="19">{most[1]:,.7g}</text></g>
<g text-anchor="middle"><text x="200" y="218">{across}</text>
<text transform="translate(60 97) rotate(-90)">{up}</text></g></svg>"""
