"""The pages of the manual: HTML in the ZIP, or their sources in a checkout."""

from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_SHARED_PAGES = {"rank": "compare", "open_run": "results", "demo": "first-run"}


def manual_page(tool: str = "") -> str:
    """Its URL. A tool without a page of its own has one in the reference."""
    name = _SHARED_PAGES.get(tool, tool)
    places = [f"{folder}{name}" for folder in ("models/", "decisions/", "", "reference/")] if name else []
    pages = [
        *(f"manual/{place}.html" for place in (*places, "index")),
        *(f"docs/{place}.md" for place in (*places, "README")),
    ]
    return next((path.as_uri() for page in pages if (path := _ROOT / page).exists()), "")
