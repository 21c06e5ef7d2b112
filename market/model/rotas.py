"""How long a schedule without repeats is by default."""

from ..support.deadline import checkpoint
from .played import PlayedMarket
from .wider_play import steps_without_repeats, unmade_pairs


def rota_length(played: PlayedMarket) -> int:
    """As many steps as the remaining pairs can fill, and at least one. If none is forbidden, that makes them all."""
    pairs, most = unmade_pairs(played), steps_without_repeats(played)
    if played.rules.mode == "time" or len(pairs) == most * played.size[0]:
        return max(most, 1)
    import networkx as nx

    # By Kőnig's theorem, pairs that give every agent d partners split into d rounds.
    network: nx.DiGraph[object] = nx.DiGraph()
    network.add_edges_from((((0, i), (1, k)) for i, k in pairs), capacity=1)
    agents = range(played.size[0])
    for rounds in range(most, 1, -1):
        checkpoint()
        network.add_edges_from([*(("in", (0, i)) for i in agents), *(((1, k), "out") for k in agents)], capacity=rounds)
        if nx.maximum_flow_value(network, "in", "out") == rounds * len(agents):
            return rounds
    return 1
