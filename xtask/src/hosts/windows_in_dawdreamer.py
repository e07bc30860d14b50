"""Opens the window of each of many instances in DawDreamer. The caller looks at it and closes it."""

import ctypes
import os
import sys

import dawdreamer  # type: ignore[import-untyped]

from in_dawdreamer import BLOCK_FRAMES, window_manager
from session import RATE_HZ

BAD_WINDOW = 3
QUERY_TREE = 15


class XError(ctypes.Structure):
    """The start of Xlib's XErrorEvent."""

    _fields_ = (
        ("type", ctypes.c_int),
        ("display", ctypes.c_void_p),
        ("resource", ctypes.c_ulong),
        ("serial", ctypes.c_ulong),
        ("code", ctypes.c_ubyte),
        ("request", ctypes.c_ubyte),
    )


def on_x_error(_display: int, address: int) -> int:
    error = XError.from_address(address)
    if (error.code, error.request) != (BAD_WINDOW, QUERY_TREE):
        print(f"X error {error.code} in request {error.request}", file=sys.stderr, flush=True)
        os._exit(1)
    return 0


X_ERROR_HANDLER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(on_x_error)


def outlive_closed_windows() -> None:
    """JUCE may ask for the parent of a window that has just closed, and Xlib then ends the program.

    A JUCE application ignores every X error, but DawDreamer is a library. This ignores only that one.
    """
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(X_ERROR_HANDLER)


def main(track_bundle: str, bus_bundle: str, count: int) -> None:
    outlive_closed_windows()
    engine = dawdreamer.RenderEngine(RATE_HZ, BLOCK_FRAMES)
    tracks = [engine.make_plugin_processor(f"insert {n}", track_bundle) for n in range(count)]
    bus = engine.make_plugin_processor("bus", bus_bundle)
    for plugin in [*tracks, bus]:
        print("\nopening", flush=True)
        plugin.open_editor()

    # The caller has typed into the last window, and the host must have heard of it.
    parameters = bus.get_parameters_description()
    output = bus.get_parameter_text(
        next(it["index"] for it in parameters if it["name"] == "Output")
    )
    assert "6.0" in output, output
    print("\nclosed", flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    with window_manager():
        main(sys.argv[3], sys.argv[4], int(sys.argv[5]))
