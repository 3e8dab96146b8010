"""Antimony text as SBML, translated by libAntimony in a process of its own.

The library keeps global state, reads by recursion, and writes out nested modules in full. Apart
from us, it can be stopped, and a crash is only an error.
"""

import re
import subprocess
import sys
from itertools import accumulate
from pathlib import Path
from types import ModuleType

from ...runtime.errors import ModelError
from ..expressions import plain_text
from .contents import MOST_ELEMENTS, MOST_REACTIONS
from .document import DEEPEST_XML, LARGEST_SBML
from .formula import MOST_OPERATIONS

LONGEST_WAIT = 30  # seconds
_SYNTAX_ERROR = 3  # the child's exit status
_CHILD = f"""
import sys
sys.path.insert(0, sys.argv[1])
import antimony
if antimony.loadAntimonyString(sys.stdin.buffer.read().decode()) < 0:
    sys.stdout.buffer.write(antimony.getLastError().encode())
    sys.exit({_SYNTAX_ERROR})
sys.stdout.buffer.write(antimony.getSBMLString(antimony.getMainModuleName()).encode())
"""
# Quoted text and comments are matched whole, even if never closed.
_PIECE = re.compile(
    r'(?P<quoted>"[^"\n]*"?)'
    r"|(?P<remark>(?:#|//)[^\n]*|/\*.*?(?:\*/|\Z))"
    r"|(?P<notes>```.*?(?:```|\Z))"
    r"|(?P<word>[A-Za-z_][A-Za-z0-9_]*)"
    r"|(?P<line_end>\n)"
    r"|(?P<foreign>[^\x00-\x7f])",
    re.DOTALL,
)
_ASSIGNED = re.compile(r"(?<![\w.])([A-Za-z_][\w.]*+)\s*+(?::=|=(?![=>]))")
_IMPORT = re.compile(r"(?<![a-z_])import(?![a-z0-9_])", re.IGNORECASE)


def antimony_to_sbml(antimony: ModuleType, text: str) -> str:
    code = _cleaned_text(text)
    _check_limits(code)
    folder = Path(str(antimony.__file__)).parents[1]
    try:
        child = subprocess.run(
            [sys.executable, "-I", "-c", _CHILD, str(folder)],
            input=code.encode(),
            capture_output=True,
            timeout=LONGEST_WAIT,
        )
    except subprocess.TimeoutExpired:
        raise ModelError(
            f"Antimony took more than {LONGEST_WAIT} seconds, which is the limit. "
            "Simplify the file, or export it as SBML."
        ) from None
    output = child.stdout.decode(errors="replace")
    if child.returncode == _SYNTAX_ERROR:
        cause = " ".join(output.replace("Error in model string,", "at").split())
        raise ModelError(f"The file is not valid Antimony: {cause[:400]}")
    if child.returncode or not output:
        raise ModelError(
            "Antimony failed on this file, which may be nested too deeply. Export it as SBML."
        )
    if len(child.stdout) > LARGEST_SBML:
        raise ModelError(f"As SBML the model passes the limit of {LARGEST_SBML:,} bytes.")
    return output


def _cleaned_text(text: str) -> str:
    """A comment's line ends move to the end of its line, so later lines keep their numbers."""
    waiting = 0

    def cleaned(piece: re.Match[str]) -> str:
        nonlocal waiting
        waiting += piece[0].count("\n")
        if not piece["line_end"]:
            return _cleaned(piece)
        line_ends, waiting = "\n" * waiting, 0
        return line_ends

    return _PIECE.sub(cleaned, text + "\n") + "\n"


def _check_limits(cleaned: str) -> None:
    """What is plainly beyond them would cost the library minutes, or gigabytes."""
    code = re.sub(r'"[^"\n]*"?', "", cleaned)
    reactions, elements = len(re.findall("[-=]>", code)), len(set(_ASSIGNED.findall(code)))
    if reactions > MOST_REACTIONS or elements > MOST_ELEMENTS:
        raise ModelError(
            f"The model has {reactions} reactions and {elements} other elements; "
            f"the limits are {MOST_REACTIONS} and {MOST_ELEMENTS}."
        )
    for number, line in enumerate(code.split("\n"), 1):
        for statement in line.split(";"):
            depths = accumulate(1 if sign == "(" else -1 for sign in re.findall("[()]", statement))
            if max(depths, default=0) > DEEPEST_XML:
                raise ModelError(
                    f"Line {number} is nested more than {DEEPEST_XML} deep, which is the limit."
                )
            if len(re.findall("[-+*/^(]", statement)) > MOST_OPERATIONS:
                raise ModelError(
                    f"The formula at line {number} passes the limit of {MOST_OPERATIONS} "
                    "operations. Simplify it."
                )


def _cleaned(piece: re.Match[str]) -> str:
    """Antimony never sees the word import, even where it would read quotes otherwise than we do."""
    if piece["remark"]:
        return " "
    if piece["notes"]:
        return '"notes"'
    if piece["quoted"]:
        return _IMPORT.sub("imports", piece[0])
    if piece["word"] and _IMPORT.search(piece[0]):
        raise ModelError(
            f"Line {_line(piece)} has an import, and fadeout opens no file but the one that it "
            "is given. Paste that file's text in its place, or rename a variable called import."
        )
    if piece["foreign"]:
        if not (typed := plain_text(piece[0])).isascii() or re.search(r"\w", typed) or not typed:
            raise ModelError(
                f"Line {_line(piece)} has the character {piece[0]!r} (U+{ord(piece[0]):04X}), "
                "which Antimony cannot read. Use only ASCII outside comments and quotes."
            )
        return typed
    return piece[0]


def _line(piece: re.Match[str]) -> int:
    return piece.string.count("\n", 0, piece.start()) + 1
