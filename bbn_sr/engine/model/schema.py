"""The shape of a network file."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from bbn_sr.core.errors import listing
from bbn_sr.core.validation import Count, Number, Schema, Text
from bbn_sr.engine.model.network import ROLES


class PoissonSchema(Schema):
    mean: Text


class BinomialSchema(Schema):
    n: Text
    p: Text


class CutSchema(Schema):
    """Where a band ends. The last band has neither key."""

    below: Number | None = None
    up_to: Number | None = None


class BandSchema(Schema):
    of: Text = Field(description="The number that is cut.")
    states: dict[str, CutSchema | None] = Field(description="The bands, from the lowest up.")
    span: tuple[Number, Number] | None = Field(None, description="Closes the outer bands, for a prior made of them.")


class RankedSchema(Schema):
    function: Literal["mean", "min", "max"] = "mean"


class NoisyOrSchema(Schema):
    """The node's first state occurs if any one cause, or the leak, brings it about."""

    leak: Any = Field(None, description="The probability of the effect without any cause. Left out, it is 0.")
    causes: dict[str, dict[str, Any] | list[Text]] = Field(
        description="By parent, then by state: the probability that this alone is enough."
    )


class NodeSchema(Schema):
    """A node; or, with `use` or `nodes`, a group of nodes. A blank in place of one removes an inherited one."""

    title: Text = ""
    description: Text = ""

    use: Text = Field("", description="The template that the group starts from.")
    with_: dict[str, Text] = Field(
        {}, alias="with", description="Nodes, groups or numbers for the names it leaves open."
    )
    nodes: dict[str, "NodeSchema | None"] = {}

    each: Text = Field("", description="A list: the node is repeated for each of its members in this group.")
    role: Text = Field("", description=f"What the commands take it for: {listing(ROLES)}. In any letter case.")
    unit: Text = ""
    ask: bool | None = Field(None, description="Whether evidence forms ask for it.")
    refuse_evidence: Text = Field("", description="Why the node may not be observed.")

    given: list[Text] = Field([], description="The parents, which must have states.")
    states: Any = Field(None, description="A list, a mapping of states to their meanings, or the name of a scale.")
    table: Any = Field(None, description="Entries by the parents' states, then by the node's own.")
    support: Literal["probability", "positive", "real"] | None = None
    maximum: Number | None = None
    warn_above: Number | None = None
    poisson: PoissonSchema | None = None
    binomial: BinomialSchema | None = None
    formula: Text | None = None
    band: BandSchema | None = None
    ranked: RankedSchema | None = None
    noisy_or: NoisyOrSchema | None = None


class ClaimLimitSchema(Schema):
    """The lowest PFD that may be claimed. A result under it says so."""

    pfd: Number = Field(gt=0, lt=1)
    source: Text


class ChallengeSchema(Schema):
    """What `stress` puts in place of one assumption."""

    value: Text
    reason: Text = ""
    together: bool | None = Field(None, description="Whether it is one of those that are also tried all at once.")


class SizeUnitSchema(Schema):
    """The least and the most of another unit that make one of the network's size."""

    ratio: tuple[Annotated[Number, Field(gt=0)], Annotated[Number, Field(gt=0)]]
    source: Text


class CalibrationSchema(Schema):
    """The record of what `calibrate` learned from."""

    portfolio: Text
    sha256: Text = ""
    predicted: Text = ""
    projects: list[Text] = []
    learned_on: dict[str, Text] = Field({}, description="A digest of each node that the factor was learned on.")


class CriteriaSchema(Schema):
    """Guidance for whoever rates the nodes."""

    source: Text | None = Field("", description="A sentence on whose words these are. It is shown wherever they are.")
    nodes: dict[str, Text | None] = Field(description="By node id: how to rate it. A blank takes one away.")


# One block or a list of them. Told apart first, so that a fault in one is not also reported as not being the other.
_Criteria = Annotated[
    Annotated[CriteriaSchema, Tag("criteria")] | Annotated[list[CriteriaSchema], Tag("each block of criteria")],
    Discriminator(lambda given: "each block of criteria" if isinstance(given, list) else "criteria"),
]


class NetworkSchema(Schema):
    """The structure of a network."""

    format: Count = 1
    name: Text = ""
    title: Text = ""
    description: Text = ""
    notice: Text = Field("", description="A warning for every result of this network.")
    assumptions: list[Text] = []
    limits: list[Text] = Field([], description="For a dossier: what is not shown of the model, the gravest first.")
    extends: Text = Field("", description="The network that this one changes.")
    include: Text | list[Text] = Field([], description="Files that hold other parts of this network.")
    tables: Text | list[Text] = Field([], description="Tables files. Later entries win.")
    scales: dict[str, Any] = Field({}, description="Named sets of states.")
    lists: dict[str, dict[str, dict[str, Text | None] | list[Text] | None]] = Field(
        {}, description="For `each`: by list, then by group, the members with their titles."
    )
    templates: dict[str, NodeSchema] = {}
    nodes: dict[str, NodeSchema | None] = {}
    outputs: dict[str, Text | None] = Field({}, description="The nodes that commands look for.")
    criteria: _Criteria | None = None
    calibration: CalibrationSchema | None = None
    claim_limit: ClaimLimitSchema | None = None
    size_units: dict[str, SizeUnitSchema | None] = Field({}, description="By unit. A blank takes one away.")
    challenges: dict[str, ChallengeSchema | None] = Field({}, description="By assumption. A blank takes one away.")
