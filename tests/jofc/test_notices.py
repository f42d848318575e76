"""The line of progress."""

import io
import sys
import threading

import pytest

from jofc import notices
from jofc.notices import progress


class Screen(io.StringIO):
    """A standard error on which a test can wait for some text."""

    def __init__(self, is_terminal):
        super().__init__()
        self.isatty, self._changed = lambda: is_terminal, threading.Condition()

    def write(self, text):
        with self._changed:
            self._changed.notify_all()
            return super().write(text)

    def shows(self, text):
        with self._changed:
            return self._changed.wait_for(lambda: text in self.getvalue().split("\r")[-1], 30)


@pytest.fixture
def screen(monkeypatch):
    def attach(is_terminal, quiet_seconds=0):
        monkeypatch.setattr(notices, "QUIET_SECONDS", quiet_seconds)
        monkeypatch.setattr(notices, "_SECONDS_PER_REDRAW", 0.005)
        monkeypatch.setattr(sys, "stderr", Screen(is_terminal))
        return sys.stderr

    return attach


def test_an_inner_step_borrows_the_line_and_the_line_is_removed_at_the_end(screen):
    terminal = screen(is_terminal=True)
    with progress("Reading"):
        assert terminal.shows("Reading: ")
        with progress("Placing", 8) as step:
            step.update(2)
            step.note("view a")
            assert terminal.shows("2 of 8 (25%), view a")
        assert terminal.shows("Reading: ")
    assert "\n" not in terminal.getvalue()
    assert terminal.getvalue().endswith(" \r")


@pytest.mark.parametrize(("is_terminal", "quiet_seconds"), [(True, 600), (False, 0)])
def test_a_short_step_and_a_step_outside_a_terminal_write_nothing(
    screen, is_terminal, quiet_seconds
):
    stream = screen(is_terminal, quiet_seconds)
    with progress("Reading") as step:
        step.note("view a")
    assert stream.getvalue() == ""


def test_a_verbose_step_leaves_its_last_words_anywhere(screen):
    stream = screen(is_terminal=False, quiet_seconds=600)
    with progress("Matching", verbose=1) as step:
        step.note("round 3")
    assert stream.getvalue().endswith(", round 3\n")
