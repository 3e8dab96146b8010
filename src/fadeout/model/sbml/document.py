"""An SBML file as libsbml's document, within limits, and without opening anything else."""

import codecs
import re
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from ...runtime.errors import ModelError
from ..decoding import decoded
from .formula import MOST_OPERATIONS

LARGEST_SBML = 10_000_000  # bytes; most of a curated file is annotation
DEEPEST_XML = 250  # libsbml reads by recursion, and would crash on a file that is deep enough

_HEAD = '<?xml version="1.0" encoding="UTF-8"?>'
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(rb"""\A\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]{1,40})["']""")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_ONLY_DRAWINGS = ("layout", "render", "groups")  # packages that change no dynamics
_REMARKS = ("notes", "annotation", "annotation-xml", "listOfUnitDefinitions", "listOfConstraints")
_IDLE_ATTRIBUTE = re.compile(r".* .*|metaid|sboTerm|units|(?!hasOnly)\w+Units")  # or a package's
_COMP = ("listOfSubmodels", "listOfExternalModelDefinitions")


def sbml_text(content: bytes) -> str:
    """The text in the encoding that the file declares, unless it has since been saved as UTF."""
    declared = _ENCODING.match(content)
    try:
        return decoded(content)
    except ModelError:
        if declared is None:
            raise
        try:
            return content.decode(codecs.lookup(declared[1].decode()).name)
        except (LookupError, ValueError):
            return decoded(content)


def read_document(libsbml: Any, text: str) -> Any:
    """libsbml sees only text that has passed the checks, and never a path."""
    body = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    document = libsbml.readSBMLFromString(_HEAD + _Dynamics(_HEAD + body).text)
    harmless = (
        libsbml.EmptyListElement,
        libsbml.EmptyListInReaction,
        libsbml.EmptyListInKineticLaw,
    )
    for error in map(document.getError, range(document.getNumErrors())):
        if (error.isError() or error.isFatal()) and error.getErrorId() not in harmless:
            detail = error.getMessage().strip().splitlines()[-1].strip()
            raise ModelError(
                f"The file is not valid SBML, at line {error.getLine()}: "
                f"{error.getShortMessage()}. {detail[:300]}"
            )
    if document.getModel() is None:
        raise ModelError("The file has no model in it. Export it again.")
    return document


class _Dynamics:
    """The checked `text` of a file without its notes, units and drawings, on the same lines.

    Published files often have faults in those, which should not keep a model from being read.
    """

    def __init__(self, whole: str) -> None:
        self._open: list[tuple[str, str]] = []  # each element's namespace and tag
        self._kept: list[str] = []
        self._line, self._skipped, self._in_formula = 1, 0, 0
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._words, _refuse_doctype
        try:
            parser.Parse(whole, True)
        except expat.ExpatError as error:
            raise ModelError(
                f"The file is not valid XML: {expat.ErrorString(error.code)} at line "
                f"{error.lineno}. Export or download it again. An Antimony file must end in .ant."
            ) from None
        self.text = "".join(self._kept)

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        space, _, tag = element.rpartition(" ")
        if not self._open and tag != "sbml":
            raise ModelError(f"The file is XML, but not SBML: it begins with <{tag[:60]}>.")
        if (package := _PACKAGE.fullmatch(space)) and not self._skipped:
            _check_package(package[1], tag)
        if self._skipped or tag in _REMARKS or package:
            self._skipped += 1
            return
        self._check_limits(attributes.get("formula", ""))  # Level 1 has text
        kept = {key: x for key, x in attributes.items() if not _IDLE_ATTRIBUTE.fullmatch(key)}
        if not self._open or self._open[-1][0] != space:
            kept["xmlns"] = space
        self._open.append((space, tag))
        self._keep("\n" * (self._parser.CurrentLineNumber - self._line))
        self._keep(f"<{tag}{''.join(f' {key}={quoteattr(x)}' for key, x in kept.items())}>")

    def _end(self, _: str) -> None:
        if self._skipped:
            self._skipped -= 1
        else:
            self._keep(f"</{self._open.pop()[1]}>")

    def _words(self, text: str) -> None:
        if not self._skipped:
            self._keep(escape(text))

    def _keep(self, text: str) -> None:
        self._kept.append(text)
        self._line += text.count("\n")

    def _check_limits(self, formula: str) -> None:
        if len(self._open) >= DEEPEST_XML:
            raise ModelError(
                f"The file is nested more than {DEEPEST_XML} deep, which is the limit."
            )
        is_math = any(tag == "math" for _, tag in self._open)
        self._in_formula = self._in_formula + 1 if is_math else 0
        if max(self._in_formula, len(formula)) > MOST_OPERATIONS:
            raise ModelError(
                f"The formula at line {self._parser.CurrentLineNumber} passes the limit of "
                f"{MOST_OPERATIONS} operations. Simplify it."
            )


def _refuse_doctype(*_: Any) -> None:
    raise ModelError(
        "The file has a DOCTYPE, whose entities could name other files. SBML needs none, "
        "so remove it."
    )


def _check_package(package: str, tag: str) -> None:
    if package == "comp" and tag in _COMP:
        raise ModelError(
            f"The file uses SBML's comp package ({tag}), and fadeout reads one flat model from "
            "one file. Flatten it first, as libsbml and COPASI can."
        )
    if package not in ("comp", *_ONLY_DRAWINGS):
        raise ModelError(
            f"The file uses SBML's {package[:60]} package, and fadeout reads only the core. "
            "Export it without that package."
        )
