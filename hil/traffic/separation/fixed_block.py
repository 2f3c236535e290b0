"""Fixed blocks, by the rule of Liu, Ye and Whiteing (section 5): to the farthest block end with all clear before it."""

from hil.scenario.track import HORIZON_M
from hil.traffic.knowledge import Authority, Known
from hil.traffic.railway import Railway
from hil.traffic.seam import Separation


def clear_ahead(railway: Railway, train: Known) -> Authority | None:
    """None if there is another train ahead of it in its own block."""
    head, last = train.sections[-1], None
    for section in railway.path(train):
        if section.index < head.index:
            continue
        if section.trains and section.trains[0] is not train:
            break
        if section.signal:
            last = section.signal
            if section.end > head.end + HORIZON_M:
                break
    return Authority.up_to(last) if last else None


class FixedBlock(Separation):
    def authority(self, train: Known, time: float) -> Authority | None:
        return clear_ahead(self.railway, train)


SEPARATION = FixedBlock
