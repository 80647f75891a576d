"""The constants by which a stack learns from the graph in hand."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The constants of a stack.

    One set serves all graphs, and `benchmarks/ablation.py` changes one at a time.

    The constants inside a feature's formula stay with that formula, since its name stands for them.
    """

    # What the graph's own learner starts from, and what it sees.
    uses_pretrained: bool = True  # or else it starts from the model's log odds
    unused_features: tuple[str, ...] = ()  # parts of the names of features that it must not see
    completes: bool = True  # whether EASE may be refitted with its likely links filled in

    # With fewer links, a graph's own learner adds nothing to what was learnt elsewhere, unless the
    # graph has attributes, terms or times to learn from.
    least_links: int = 300
    least_informed_links: int = 50
    least_examples: int = 20  # hidden links, and non-links

    # How links are hidden to make examples. No further split is fitted once there are enough.
    folds: int = 10
    thinnings: int = 4
    thinned_share: float = 0.4  # of the sightings
    longest_horizon: float = 0.5  # the largest share of the links that the latest cut hides
    earlier_cuts: tuple[float, ...] = (0, 0.2, 0.4, 0.6)  # further shares of the past to hide
    enough_links: int = 4000
    enough_links_if_thorough: int = 20_000
    most_links_of_a_split: int = 10_000

    # The learner. Its ridge is not tuned on the graph, as a small one has too few links for that.
    ridge: float = 30.0
    non_link_emphasis: float = 8.0  # heavier non-links make the regression fit the top of the list
    leaves: int = 12
    tree_share: float = 0.5
    even_share_links: float = 450  # with fewer examples, what was learnt elsewhere weighs more
    # The past is a fickle guide to the future, and shared partners are a steady one. So this much
    # of their score is added to whatever was learnt.
    future_shared_partners: float = 0.5

    # The calibrator's slope before it is bent to the examples.
    slope: float = 1.0
    future_slope: float = 0.75
    field_slope: float = 0.85  # a factor, where rare links are counted by independent records
    bends: bool = True

    # On a large graph, so many candidates are scored to learn a guess at the others' scores.
    guess_examples: int = 30_000
