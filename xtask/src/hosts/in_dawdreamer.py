"""Renders the session through the VST3 in DawDreamer, then again frozen and reopened."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import dawdreamer  # type: ignore[import-untyped]
import numpy as np

from processes import running, wait_for
from session import FOLDER, RATE_HZ, Audio, read_tracks, write_mix

BLOCK_FRAMES = 512


class Project:
    """One playback source for each of the plugin's buses."""

    def __init__(self, bundle: str, tracks: Audio) -> None:
        self.frames = tracks.shape[2]
        self.engine = dawdreamer.RenderEngine(RATE_HZ, BLOCK_FRAMES)
        self.plugin = self.engine.make_plugin_processor("mixwright", bundle)
        self.plugin.enable_all_buses()
        names = [f"track {number}" for number in range(len(tracks))]
        sources = map(self.engine.make_playback_processor, names, tracks)
        graph = [(source, list[str]()) for source in sources]
        self.engine.load_graph([*graph, (self.plugin, names)])

    def freeze(self) -> None:
        parameters = self.plugin.get_parameters_description()
        mode = next(it["index"] for it in parameters if it["name"] == "Mode")
        self.plugin.set_parameter(mode, 1.0)

    def render(self) -> Audio:
        self.engine.render((self.frames + 1) / RATE_HZ)
        return np.asarray(self.engine.get_audio()[:2, : self.frames], dtype=np.float32)


@contextmanager
def window_manager() -> Iterator[None]:
    """DawDreamer opens the editor whenever it loads state, and for that it needs a window manager.

    On a desktop that has one already, Openbox gives up at once.
    """
    ready = FOLDER / "window-manager-ready"
    ready.unlink(missing_ok=True)
    with running("openbox", "--startup", f"touch '{ready}'") as manager:
        wait_for("a window manager", lambda: ready.exists() or manager.poll() is not None)
        yield


def main(bundle: str) -> None:
    tracks = read_tracks()
    project = Project(bundle, tracks)
    write_mix("dawdreamer.f32", project.render())

    project.freeze()
    write_mix("frozen.f32", project.render())
    state = str(FOLDER / "vst3.state")
    project.plugin.save_state(state)

    reopened = Project(bundle, tracks)
    reopened.plugin.load_state(state)
    write_mix("reopened.f32", reopened.render())


if __name__ == "__main__":
    with window_manager():
        main(sys.argv[3])
