"""How hard the random tests try. They are short and seeded unless the environment asks for more."""

import os
from random import Random

SEED = int(os.environ.get("NGQLITE_SEED", 1))
KILLS = int(os.environ.get("NGQLITE_KILLS", 11))
CUTS = int(os.environ.get("NGQLITE_CUTS", 60))
SCALE = int(os.environ.get("NGQLITE_FUZZ", 1))


def seeded(purpose):
    return Random(f"{purpose} {SEED}")
