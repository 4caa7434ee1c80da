"""A document as the files of the format that a name's extension asks for."""

import re
from pathlib import Path

from exactstiff.errors import InputError, Place, quoted, suggestion
from exactstiff.reporting.document import Document, Figure

DOCUMENTS = (".html", ".md", ".tex", ".txt")
PICTURES = (".svg", ".png", ".pdf")


def require_format(path: Path, known: tuple[str, ...]) -> str:
    suffix = {".htm": ".html"}.get(path.suffix.lower(), path.suffix.lower())
    if suffix not in known:
        raise InputError(f"the extension chooses the format, and it must be one of {' '.join(known)}", Place(str(path)))
    return suffix


def files_of(document: Document, path: Path, figure: str | None = None) -> dict[Path, bytes]:
    """The file itself, and any figures that it refers to. A picture holds every figure, or only the one named."""
    suffix = require_format(path, DOCUMENTS + PICTURES)
    if suffix in PICTURES:
        return {path: _picture(document, suffix, figure)}
    found = {}

    def figure_file(block: Figure) -> str:
        from exactstiff.figures.rendering import picture

        kind = ".svg" if suffix == ".md" else ".pdf"
        name = re.sub(
            "[^A-Za-z0-9-]",
            lambda match: "-" if match[0] in " ._" else f"{ord(match[0]):x}",
            f"{path.stem}-{block.name}",
        )
        found[path.with_name(name + kind)] = picture([block], kind, captioned=False)
        return name + kind

    if suffix == ".html":
        from exactstiff.reporting import html

        text = html.page(document)
    elif suffix == ".txt":
        from exactstiff.reporting import terminal

        text = terminal.render(document)
    else:
        from exactstiff.reporting import markdown, tex

        text = (markdown if suffix == ".md" else tex).render(document, figure_file)
    return found | {path: text.encode()}


def _picture(document: Document, suffix: str, name: str | None) -> bytes:
    from exactstiff.figures.rendering import picture

    figures = [block for block in document.blocks if isinstance(block, Figure)]
    chosen = [block for block in figures if name is None or block.name.lower() == name.lower()]
    if not figures:
        raise InputError("this result has no figure; write it as .html, .md, .tex, .txt or .json")
    if not chosen:
        raise InputError(f"there is no figure {quoted(name)}{suggestion(name or '', [it.name for it in figures])}")
    return picture(chosen, suffix, captioned=True)
