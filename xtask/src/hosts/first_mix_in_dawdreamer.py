"""A song with Mixwright Track on each track and on the master, in DawDreamer.

For each line of input it opens the master's window, which the caller works and closes. If the line
names a take, it plays the song meanwhile, and saves one track's output under that name.
"""

import sys
import threading

import dawdreamer  # type: ignore[import-untyped]
import numpy as np

from in_dawdreamer import BLOCK_FRAMES, window_manager
from session import FOLDER, write_mix
from windows_in_dawdreamer import outlive_closed_windows

# The one that the caller edits.
RECORDED_TRACK = 6
OPENING_SECONDS = 2.0
# DawDreamer plays as fast as it can. With blocks this short, the window has time to show it.
SLOW_BLOCK_FRAMES = BLOCK_FRAMES // 16


def main(bundle: str, rate_hz: int, count: int) -> None:
    tracks = np.fromfile(FOLDER / "song.f32", dtype="<f4").reshape(count, 2, -1)
    outlive_closed_windows()
    engine = dawdreamer.RenderEngine(rate_hz, SLOW_BLOCK_FRAMES)
    names = [f"insert {number}" for number in range(count)]
    *inserts, master = [engine.make_plugin_processor(it, bundle) for it in [*names, "master"]]
    indices = {it["name"]: it["index"] for it in master.get_parameters_description()}
    master.set_parameter(indices["Place"], 1.0)
    inserts[RECORDED_TRACK].record = True
    graph = []
    for name, plugin, track in zip(names, inserts, tracks):
        source = engine.make_playback_processor(f"{name} source", track)
        graph += [(source, list[str]()), (plugin, [f"{name} source"])]
    adder = engine.make_add_processor("sum", [1.0] * count)
    engine.load_graph([*graph, (adder, names), (master, ["sum"])])

    def play(take: str) -> None:
        engine.render(tracks.shape[2] / rate_hz)
        write_mix(f"take-{take}.f32", inserts[RECORDED_TRACK].get_audio())

    for take in map(str.strip, sys.stdin):
        player = threading.Timer(OPENING_SECONDS, play, [take])
        if take:
            player.start()
        master.open_editor()
        if take:
            player.join()
        print("\nclosed", flush=True)

    mode = master.get_parameter_text(indices["Mode"])
    assert mode == "Freeze", mode


if __name__ == "__main__":
    with window_manager():
        main(sys.argv[3], int(sys.argv[4]), int(sys.argv[5]))
