"""Plays a song once through Mixwright Track in Ardour, freezes it, bounces it, and reopens it."""

import sys
from pathlib import Path

from in_ardour import HOME, export, install
from inserts_in_ardour import PROJECT, build
from session import FOLDER

FORMAT_ID, PRESET_ID = (f"00000000-0000-4000-8000-00000000000{number}" for number in (1, 2))

# Ardour's own presets all round to integers.
FORMAT = f"""<ExportFormatSpecification name="Floats" id="{FORMAT_ID}" with-cue="0" with-toc="0">
<Encoding id="F_WAV" type="T_Sndfile" extension="wav" name="WAV" has-sample-format="true" channel-limit="256"/>
<SampleRate rate="1"/><SRCQuality quality="SRC_SincBest"/>
<EncodingOptions><Option name="sample-format" value="SF_Float"/><Option name="dithering" value="D_None"/></EncodingOptions>
<Processing><Normalize enabled="false" target="0"/></Processing>
</ExportFormatSpecification>"""
PRESET = f"""<ExportPreset id="{PRESET_ID}" name="Floats"><ExportFormat id="{FORMAT_ID}"/></ExportPreset>"""

WORK = """
AudioEngine:set_backend("None (Dummy)", "", "")
load_session([[{project}]], "song")
local function bounce(name)
    local export = Session:simple_export()
    export:set_name(name)
    export:set_folder([[{folder}]])
    export:set_range(0, {frames})
    assert(export:set_preset("{preset}"), "the preset was not found")
    assert(export:check_outputs() and export:run_export(), "the export failed")
end
bounce("ridden")
local plugin = Session:master_out():nth_plugin(0)
local controls, has_mode = plugin:to_insert():plugin(0), false
for index = 0, controls:parameter_count() - 1 do
    if controls:parameter_label(index) == "Mode" then
        has_mode = ARDOUR.LuaAPI.set_processor_param(plugin, index, 2)
    end
end
assert(has_mode, "Mode was not set")
-- As long as a hand takes to reach the export button.
sleep(2)
bounce("frozen")
Session:save_state("")
close_session()
"""


def main(bundle: Path, frames: int, names: list[str]) -> None:
    install(bundle)
    presets = HOME / ".config" / "ardour7" / "export"
    presets.mkdir(parents=True, exist_ok=True)
    (presets / "Floats.format").write_text(FORMAT, encoding="utf-8")
    (presets / "Floats.preset").write_text(PRESET, encoding="utf-8")
    work = WORK.format(project=PROJECT, folder=FOLDER, frames=frames, preset=PRESET_ID)
    export(PROJECT, build(names), names, frames, FOLDER / "reopened.wav", work)


if __name__ == "__main__":
    main(Path(sys.argv[3]), int(sys.argv[4]), sys.argv[5:])
