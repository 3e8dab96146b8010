"""The one way of writing files: whole or not at all, and never over a user's work.

A command calls `require_replaceable` before its work, and `write_outputs` after it.
"""

from .notes import found_notes, lock_file, writable_note
from .outputs import FileInTheWay, keep_copy, require_replaceable, write_outputs
from .whole import FileInUse, write_whole

__all__ = [
    "FileInTheWay",
    "FileInUse",
    "found_notes",
    "keep_copy",
    "lock_file",
    "require_replaceable",
    "writable_note",
    "write_outputs",
    "write_whole",
]
