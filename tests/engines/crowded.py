"""Markets too large to enumerate."""

import random

from hrlq_sat import Instance


def crowded_market(seed, residents=40, hospitals=5):
    """Every resident is needed, and the quotas are those of their last choices."""
    rng = random.Random(seed)
    places = [f"h{i}" for i in range(hospitals)]
    lists = {f"r{i}": rng.sample(places, 3) for i in range(residents)}
    quotas = {}
    for place in places:
        listed = [r for r in lists if place in lists[r]]
        seats = sum(lists[r][-1] == place for r in listed)
        quotas[place] = {
            "lower": seats,
            "upper": seats,
            "preferences": rng.sample(listed, len(listed)),
        }
    return Instance.from_dict({"residents": lists, "hospitals": quotas})
