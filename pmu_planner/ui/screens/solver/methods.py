"""The methods, as the screen explains them."""

from pmu_planner.model import Method

_DESCRIPTIONS = {
    Method.FAST: "The default. It finds many forts in each round, by propagation.",
    Method.MIN_WEIGHT: (
        "The paper's Model 1 with Model 2: each round adds the constraint of least weight."
    ),
    Method.MIN_CARDINALITY: (
        "The paper's Model 1 with Model 3: each round adds the constraint with the fewest buses."
    ),
    Method.INFECTION: (
        "The paper's Model 4: one large model of which bus is inferred from which, and "
        "in what order."
    ),
    Method.INFECTION_JUNCTIONS: (
        "Model 4, with PMUs on junctions only wherever that does not raise the cost."
    ),
}
HELP = "\n\n".join(f"**{name}**: {text}" for name, text in _DESCRIPTIONS.items())


def has_rounds(method: str) -> bool:
    return method not in (Method.INFECTION, Method.INFECTION_JUNCTIONS)
