"""Random small systems, and their PFD by listing every combination of failed channels."""

from itertools import combinations


def vote(program, beta=None, at_least=3):
    """Four channels that run one program."""
    channels = list("ABCD")
    groups = [] if beta is None else [{"program": "trip", "channels": channels, "beta": beta, "reason": "A test"}]
    logic = {"at_least": at_least, "of": channels}
    return {
        "programs": {"trip": {"pfd": program}},
        "channels": dict.fromkeys(channels, "trip"),
        "groups": groups,
        "fails": logic,
    }


def random_system(rng):
    programs = [f"p{number}" for number in range(rng.randint(1, 4))]
    pfds = {name: rng.choice([0.1, 0.1, 1, 0, *(10 ** rng.uniform(-5, 0) for _ in range(12))]) for name in programs}
    channels = {
        name: rng.sample(programs, rng.randint(1, min(2, len(programs)))) for name in "ABCDEF"[: rng.randint(2, 6)]
    }
    groups = []
    for program in programs:
        if (own := [name for name in channels if program in channels[name]]) and rng.random() < 0.7:
            parts = [own, *(rng.sample(own, rng.randint(1, len(own))) for _ in range(rng.randint(0, 2)))]
            betas = [rng.choice([0, 1, rng.random(), rng.random()]) / len(parts) for _ in parts]
            groups += [{"program": program, "channels": c, "beta": b} for c, b in zip(parts, betas, strict=True)]

    def gate(depth):
        members = rng.sample(list(channels), rng.randint(1, len(channels)))
        members += [gate(depth - 1) for _ in range(rng.randint(0, depth))]
        return rng.choice(
            [{"all": members}, {"any": members}, {"at_least": rng.randint(1, len(members)), "of": members}]
        )

    return {
        "programs": {name: {"pfd": pfd} for name, pfd in pfds.items()},
        "channels": channels,
        "groups": groups,
        "overlap": rng.choice([0, 1, rng.random(), rng.random()]),
        "fails": gate(2),
    }


def mixed_vote(rng):
    """Votes over channels of which several run the same programs, with and without groups."""
    programs = [f"p{number}" for number in range(rng.randint(2, 3))]
    names = list("ABCDEFG"[: rng.randint(len(programs) + 1, 7)])
    running = [[name] for name in programs] + [rng.sample(programs, rng.choice([1, 1, 1, 2])) for _ in names]
    channels = dict(zip(names, running, strict=False))
    groups = [
        {"program": name, "channels": [c for c in names if name in channels[c]], "beta": rng.choice([1, 0.9, 0.3])}
        for name in programs
        if rng.random() < 0.4
    ]

    def gate(depth):
        members = rng.sample(names, rng.randint(3, len(names)))
        members += [gate(depth - 1) for _ in range(rng.randint(0, depth))]
        return {"at_least": rng.randint(2, len(members) - 1), "of": members}

    return {
        "programs": {name: {"pfd": 10 ** rng.uniform(-4, -1)} for name in programs},
        "channels": channels,
        "groups": groups,
        "overlap": rng.choice([0, 0.1, 1, rng.random()]),
        "fails": gate(rng.choice([0, 0, 1, 2])),
    }


def events_of(system):
    """Each independent event, as its name, its probability and the channels that it fails."""
    p, overlap = {name: given["pfd"] for name, given in system["programs"].items()}, system["overlap"]
    running = {name: [channel for channel, own in system["channels"].items() if name in own] for name in p}
    events, spared = [], dict.fromkeys(p, 1.0)
    for names in (names for size in range(2, len(p) + 1) for names in combinations(p, size)):
        least, outside = min(p[name] for name in names), max((p[n] for n in p if n not in names), default=0)
        chance = overlap * (least - outside) / (1 - overlap * outside) if least > outside else 0
        events.append((("overlap", names), chance, {channel for name in names for channel in running[name]}))
        spared |= {name: spared[name] * (1 - chance) for name in names}
    for name in p:
        q = 1 - (1 - p[name]) / spared[name] if spared[name] else 0
        groups = [(g["channels"], g["beta"]) for g in system["groups"] if g["program"] == name] or [(running[name], 1)]
        events += [(("group", name, tuple(channels)), beta * q, set(channels)) for channels, beta in groups]
        for channel in running[name]:
            left = 1 - sum(beta for channels, beta in groups if channel in channels)
            events.append((("alone", name, (channel,)), left * q, {channel}))
    return events


def enumerated(logic, events):
    chances = {frozenset(): 1.0}
    for _, chance, channels in events:
        before, chances = chances, {failed: earlier * (1 - chance) for failed, earlier in chances.items()}
        for failed, earlier in before.items():
            chances[failed | channels] = chances.get(failed | channels, 0) + earlier * chance
    return sum(chance for failed, chance in chances.items() if _fails(logic, failed))


def _fails(logic, failed):
    if isinstance(logic, str):
        return logic in failed
    if "of" in logic:
        return sum(_fails(member, failed) for member in logic["of"]) >= logic["at_least"]
    ((kind, members),) = logic.items()
    return {"all": all, "any": any}[kind](_fails(member, failed) for member in members)
