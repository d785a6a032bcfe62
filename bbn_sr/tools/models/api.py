"""`models`."""

from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import LIBRARY, InputFile, read_input, shipped
from bbn_sr.files.reading.yaml_io import read_yaml
from bbn_sr.networks.loading import load_model
from bbn_sr.tools.models.catalogue import Library, ShippedExample, ShippedModel

_EXAMPLES = {
    "idips-rps": ("assess", "The reactor protection software of Lee et al. (2018), with 125 ratings"),
    "typical": ("assess", "The typical software of Kang et al. (2017): 50 function points, every quality Medium"),
    "illustrative-anomalies": ("template --from", "An illustrative anomaly log, for the tutorial"),
    "illustrative-revision": ("assess", "An illustrative change to a tested program, which runs on a platform"),
    "trip-system": ("system", "An illustrative reactor trip: IDiPS-RPS in two of four, with a diverse backup"),
    "synthetic-round": ("fit", "Synthetic answers to the questions of sdlc, with one planted outlier"),
    "illustrative-reference": ("update", "Illustrative handbook data and anomaly reports"),
    "synthetic-experience": ("fault-size", "Synthetic operating experience"),
    "synthetic-portfolio": ("calibrate", "Synthetic finished projects, with fewer defects than sdlc expects"),
    "vvqm-example": ("vvqm", "Illustrative checklist ratings"),
    "park-2013": ("growth", "Failures and test cases from Park and Jang (2013)"),
    "orcas-case-study": ("orcas", "The classified defects of Chen et al. (2022)"),
}


def models() -> Library:
    """The shipped models and examples. Wherever a file is wanted, one of these names will do.

    >>> [model.name for model in models().models]
    ['sdlc', 'sdlc-published', 'vvqm']
    """
    found = []
    files: list[InputFile] = []
    for file in map(read_input, shipped("networks").values()):
        if "title" in (data := read_yaml(file)) and "entries" not in data:  # the others are parts of these
            model = load_model(file)
            network = model.network
            found.append(ShippedModel(network.name, network.title, network.description, len(network.nodes), file.name))
            files += model.files
    paths = shipped("evidence", "elicitation")
    examples = [
        ShippedExample(name, *about, f"{paths[name].parent.name}/{paths[name].name}")
        for name, about in _EXAMPLES.items()
    ]
    return Library(
        models=tuple(sorted(found, key=lambda model: model.name)),
        examples=tuple(examples),
        folder=str(LIBRARY),
        provenance=provenance(["models"], {}, files),
    )
