"""Other tools' model files, which are known only well enough to be refused by name."""

import re
from pathlib import PurePath

from app.language.errors import refusal
from app.language.messages import Message

# For each: its extensions, and what its text holds.
_FORMATS = {
    "Galileo": ("dft", rb"""(?mi)^\s*toplevel\s+["\w][^\n:]*;"""),
    "CAFTA": ("caf rr ftp fre", rb"(?mi)^\s*ENDTREE\s*$"),
    "SAPHIRE": (
        "sra mard bed bei bea ftl ftd ftc fta etl etd eta etr etg sql sqc sqd gtd fad jsinp",
        rb'(?m)^\^EOS\s*$|"saphiresolveinput"\s*:|\A\s*\*\s*S(?i:aphire)\b',
    ),
}


def refuse_foreign(name: str, content: bytes) -> None:
    """For a file that could not be read. Its content counts before its name."""
    text, extension = (
        content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe"),
        PurePath(name).suffix[1:].lower(),
    )
    # Without blank lines and indents, so that no search goes over the same spaces twice.
    text = b"\n".join(filter(None, map(bytes.strip, text[:1_000_000].splitlines())))
    found = [tool for tool, (_extensions, sign) in _FORMATS.items() if re.search(sign, text)]
    found += [tool for tool, (extensions, _sign) in _FORMATS.items() if extension in extensions.split()]
    if found:
        cause = Message(
            "This looks like a {tool} file, which Parapet does not read. "
            "Export or convert the model to Open-PSA XML, and give that.",
            tool=found[0],
        )
        raise refusal(cause)
