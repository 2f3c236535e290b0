import json
import subprocess
import sys

import pytest

from tests.hil.dmi.rig import PATIENCE_S
from tests.hil.dmi.test_server import browse, first


@pytest.mark.long
def test_the_watched_train_is_at_the_display_with_the_signals_that_the_other_leaves_it():
    async def script(websocket):
        frame = await first(websocket, lambda frame: frame["time_s"] > 65)
        await websocket.send_json({"do": "end"})
        await first(websocket, lambda frame: frame["ended"])
        return frame

    arguments = [sys.executable, "-m", "hil", "run", "overtaking", "--dmi", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            frame = browse(process.stderr.readline().split()[-1], script)
            result = json.loads(process.communicate(timeout=PATIENCE_S)[0])
        finally:
            process.kill()
    assert frame["bench"]["signals"][0]["at_stop"]
    assert (result["final"]["mode"], result["traffic"]["ended"]) == ("FS", "it was ended at the display")
    assert result["traffic"]["trains"][0]["outcome"].startswith("was under way")
