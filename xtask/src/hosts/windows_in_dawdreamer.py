"""Opens the window of each of many instances in DawDreamer. The caller looks at it and closes it."""

import sys

import dawdreamer  # type: ignore[import-untyped]

from in_dawdreamer import BLOCK_FRAMES, window_manager
from session import RATE_HZ


def main(track_bundle: str, bus_bundle: str, count: int) -> None:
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
