"""A model's challenges to its own assumptions."""

from bbn_sr.core.errors import Problems
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import shipped
from bbn_sr.networks.loading import DEFAULT_MODEL, load_model
from bbn_sr.project.assumptions import ASSUMPTIONS, Challenge, parse_assumption


def read_challenges(network: Network) -> dict[str, Challenge]:
    """The network's own, laid over those of the default model. A blank one takes that challenge away."""
    usual = load_model(shipped()[DEFAULT_MODEL]).network.extras["challenges"]
    problems, found = Problems(), {}
    for name, own in {**usual, **network.extras.get("challenges", {})}.items():
        if own is not None:
            with problems.at(own["place"]):
                name, value = parse_assumption(name, own["value"], network)
                together = usual.get(name, {}).get("together") if own["together"] is None else own["together"]
                found[name] = Challenge(value, own["reason"].strip(), bool(together))
    problems.check()
    return {name: found[name] for name in ASSUMPTIONS if name in found}
