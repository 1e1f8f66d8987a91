"""The page to decide from."""

from dataclasses import dataclass, field
from html import escape
from os import PathLike

from ._files import write_atomically


@dataclass(frozen=True)
class Report:
    """One self-contained HTML page. A notebook shows it in a frame."""

    html: str = field(repr=False)
    """The whole page."""

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the page to a file."""
        write_atomically(path, self.html.encode())

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 800px; border: 0"
        return f'<iframe title="Report" style="{style}" srcdoc="{escape(self.html)}"></iframe>'
