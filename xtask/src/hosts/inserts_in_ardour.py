"""Builds an Ardour session with an insert on each named track and the master, and exports it."""

import sys
from pathlib import Path

from in_ardour import export, install
from session import FOLDER, RATE_HZ, read_tracks

PROJECT = FOLDER / "ardour-inserts"
# As it is in French. Taken for a track, it would be levelled and the mix would not be the engine's.
MASTER = "Général"

BUILD = """
AudioEngine:set_backend("None (Dummy)", "", "")
create_session([[{project}]], "song", {rate})
local function insert(route)
    local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Mixwright Track", ARDOUR.PluginType.VST3, "")
    assert(not plugin:isnil(), "Mixwright Track was not found")
    route:add_processor_by_index(plugin, 0, nil, true)
end
local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
for _, name in ipairs({{{names}}}) do
    insert(Session:new_audio_track(2, 2, nil, 1, name, last, mode, true):front())
end
Session:master_out():set_name("{master}")
assert(Session:master_out():name() == "{master}", "the master kept its name")
insert(Session:master_out())
Session:save_state("")
close_session()
"""


def build(names: list[str]) -> str:
    listed = ", ".join(map(repr, names))
    return BUILD.format(project=PROJECT, rate=RATE_HZ, names=listed, master=MASTER)


def main(bundle: Path, names: list[str]) -> None:
    install(bundle)
    export(PROJECT, build(names), names, read_tracks().shape[2], FOLDER / "inserts.wav")


if __name__ == "__main__":
    main(Path(sys.argv[3]), sys.argv[4:])
