"""The question that chances answer, and the number of missing links, in words."""

from nx_mc.prediction.unseen import Unseen
from nx_mc.study.question import Question

_BASES = {
    "counts": (
        "The number comes from the links seen just once or twice. If sightings come in clumps, or "
        "the next effort is at other times or places, expect the upper part of the interval."
    ),
    "records": "The number comes from the links that are in just one or two rows of the data.",
    "surveys": "The number comes from the links seen in just one or two of the surveys or dates.",
    "usual": (
        "There are no counts of sightings, so the number assumes that half were seen just once."
    ),
}


def _rounded(count: float) -> str:
    return f"{count:.1f}" if count < 3 else f"{count:,.0f}"


def _share(fraction: float) -> str:
    return f"{100 * fraction:.3g}%"


def _whole(question: Question) -> str:
    """Name the links of which `completeness` is a share."""
    if question.missing == "random":
        return "all links, by that assumption"
    if question.missing == "future":
        return "those that there will be by then"
    times = 1 / (1 - question.fraction)
    return f"those that {'twice' if times == 2 else f'{times:.3g} times'} the effort would show"


def how_many(
    count: float, interval: tuple[int, int], completeness: float, unseen: Unseen, question: Question
) -> str:
    if not count:
        return "Every possible pair is linked, so none is missing."
    lost = f" if {_share(question.fraction)} were lost" if question.missing == "random" else ""
    text = (
        f"About {_rounded(count)} links are missing among these nodes{lost} (90% interval "
        f"{interval[0]:,} to {interval[1]:,}). The links seen are {completeness:.0%} of "
        f"{_whole(question)}."
    )
    if unseen.outside >= 0.5:
        text += f" Expect about {_rounded(unseen.outside)} more that involve nodes not yet seen."
    if unseen.chao_completeness is not None and unseen.coverage is not None:
        text += (
            f" By Chao's estimate, at most {unseen.chao_completeness:.0%} of all links that exist "
            f"have been seen. They account for {unseen.coverage:.0%} of the sightings (the sample "
            "coverage)."
        )
    return text


def question(missing: str, fraction: float, basis: str) -> str:
    if missing == "random":
        return (
            f"This assumes that {_share(fraction)} of all links were lost at random, which the "
            "data cannot tell. A pair's chance is that of being one of those."
        )
    if missing == "future":
        return (
            f"A pair's chance is that of linking before the next {_share(fraction)} of all links, "
            f"which is {_share(fraction / (1 - fraction))} more than there are now, have appeared."
        )
    effort = fraction / (1 - fraction)
    more = "the same effort again" if effort == 1 else f"{effort:.3g} times the effort again"
    return f"A pair's chance is that of being seen with {more}. {_BASES[basis]}"
