"""Renders tracks through Mixwright Track in DawDreamer, then again frozen and reopened."""

import sys

import dawdreamer  # type: ignore[import-untyped]
import numpy as np

from in_dawdreamer import BLOCK_FRAMES, window_manager
from session import FOLDER, RATE_HZ, Audio, read_tracks, write_mix


def choose_last(plugin: dawdreamer.PluginProcessor, name: str) -> None:
    """Sets a parameter to its last choice."""
    parameters = plugin.get_parameters_description()
    plugin.set_parameter(next(it["index"] for it in parameters if it["name"] == name), 1.0)


class Project:
    """One instance after each playback source, their sum, and perhaps an instance on that."""

    def __init__(self, bundle: str, tracks: Audio, has_master: bool = False) -> None:
        self.frames = tracks.shape[2]
        self.engine = dawdreamer.RenderEngine(RATE_HZ, BLOCK_FRAMES)
        names = [f"insert {number}" for number in range(len(tracks))]
        self.plugins = [self.engine.make_plugin_processor(name, bundle) for name in names]
        graph = []
        for name, plugin, track in zip(names, self.plugins, tracks):
            source = self.engine.make_playback_processor(f"{name} source", track)
            graph += [(source, list[str]()), (plugin, [f"{name} source"])]
        self.sum = self.engine.make_add_processor("sum", [1.0] * len(names))
        graph += [(self.sum, names)]
        if has_master:
            master = self.engine.make_plugin_processor("master", bundle)
            choose_last(master, "Place")
            graph += [(master, ["sum"])]
        self.engine.load_graph(graph)

    def freeze(self) -> None:
        for plugin in self.plugins:
            choose_last(plugin, "Mode")

    def render(self) -> Audio:
        self.engine.render((self.frames + 1) / RATE_HZ)
        return np.asarray(self.engine.get_audio()[:2, : self.frames], dtype=np.float32)


def main(bundle: str, count: int) -> None:
    tracks = read_tracks()[:count]
    project = Project(bundle, tracks)
    write_mix("inserts.f32", project.render())
    project.freeze()
    write_mix("inserts-frozen.f32", project.render())

    states = [str(FOLDER / f"insert-{number}.state") for number in range(count)]
    for number, state in enumerate(states):
        project.plugins[number].save_state(state)
    del project
    reopened = Project(bundle, tracks)
    for number in reversed(range(count)):
        reopened.plugins[number].load_state(states[number])
    write_mix("inserts-reopened.f32", reopened.render())


if __name__ == "__main__":
    with window_manager():
        main(sys.argv[3], int(sys.argv[4]))
