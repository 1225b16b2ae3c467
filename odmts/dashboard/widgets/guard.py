"""Errors, shown in place as sentences."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from odmts.errors import OdmtsError
from odmts.views.words.text import markdown_text

logger = logging.getLogger(__name__)


@contextmanager
def guard() -> Iterator[None]:
    """Show an `OdmtsError`, a disk fault or a lack of memory where it happens, and go on after the block.

    Every page runs inside one guard. Fragments, dialogs and callbacks do not, and need their own.
    """
    try:
        yield
    except OdmtsError as error:
        show_error(str(error))
    except OSError as error:
        logger.warning("A file could not be read or written: %s", error)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            show_error("The server's disk is full, so this was not saved. Nothing is lost: free some space and retry.")
        else:
            show_error(f"The server could not read or write its files: {error.strerror or 'its log has the cause'}.")
    except MemoryError:
        show_error("There is not enough memory for this. Try a shorter period or fewer stops.")


def show_error(sentence: str) -> None:
    st.error(markdown_text(sentence), icon=":material/error:")
