"""Copy the general theorems from the manual into the package, which prints them in the document of a theorem.

The manual is their one source. Run this after editing either page; a test fails until the copies are current.
"""

import re
from pathlib import Path

DOCS = Path(__file__).parent
COPIES = DOCS.parent / "symbolic_pcl/views/pages/theorems/document"
PAGES = ("general-theorem.md", "marginal-work.md")


def excerpt(name):
    """The sections from "Setting" up to the one on the package, without the remarks that are marked as the manual's."""
    text = (DOCS / name).read_text("utf-8")
    text = text[text.index("## Setting") : text.index("## How the package")]
    text = re.sub(r"<!-- manual -->.*?<!-- /manual -->", "", text, flags=re.DOTALL)
    return re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (COPIES / page).write_text(excerpt(page), "utf-8")
