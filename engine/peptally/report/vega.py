"""Vega-Lite to SVG to PDF, without a browser or the network.

vl-convert holds Python's lock while it works, so threads cannot draw side by side. Within
`second_process()`, this module runs as a program too, and makes the SVGs while the caller goes on.
"""

import json
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache

import font_source_sans_pro
import vl_convert

_PIPE_BYTES = 2**20  # lets the second process run several figures ahead
_UNSTROKED = re.compile(r'(<path [^>]* fill="[^"]*"(?: stroke-width="[^"]*")?) opacity=')
_drawing = threading.Lock()
_second: ContextVar[subprocess.Popen[bytes] | None] = ContextVar("second", default=None)


def to_svg(spec: str) -> str:
    with _drawing:
        _register_font()
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


def to_pdf(svg: str) -> bytes:
    with _drawing:
        _register_font()
        # For a mark with no outline the two look the same, but `opacity` costs a layer a mark.
        return vl_convert.svg_to_pdf(_UNSTROKED.sub(r"\1 fill-opacity=", svg))


def to_svgs(specs: list[str]) -> Iterator[str]:
    """What a second process fails to draw is drawn here, which also raises any error here."""
    second = _second.get()
    if not (second and second.stdin and second.stdout) or second.stdin.closed:
        return map(to_svg, specs)
    with suppress(OSError), second.stdin as requests:
        requests.write(json.dumps(specs).encode())
    answers = second.stdout

    def answer(spec: str) -> str:
        line = answers.readline()
        return str(json.loads(line)) if line.endswith(b"\n") else to_svg(spec)

    return map(answer, specs)


@contextmanager
def second_process() -> Iterator[None]:
    """It serves the first call of `to_svgs`. Enter early, since it takes a while to start."""
    try:
        second = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=_PIPE_BYTES,
        )
    except OSError:
        second = None
    before = _second.set(second)
    try:
        yield
    finally:
        _second.reset(before)
        if second:
            with second:
                second.kill()


@cache
def _register_font() -> None:
    vl_convert.register_font_directory(font_source_sans_pro.font_directory)


def _serve() -> None:
    to_svg('{"mark": "point"}')  # starts the JavaScript engine before it is needed
    for spec in json.load(sys.stdin.buffer):
        print(json.dumps(to_svg(spec)), flush=True)


if __name__ == "__main__":
    _serve()
