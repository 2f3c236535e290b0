"""Everything inside is SI. Multiply by these on the way in, and divide on the way out."""

from typing import Final

KMH: Final = 1 / 3.6
PERMILLE: Final = 1e-3
KWH: Final = 3.6e6
GRAVITY: Final = 9.81  # m/s², as in the vital C
