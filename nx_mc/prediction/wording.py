"""The question that chances answer, and the number of missing links, in words."""


def _rounded(count: float) -> str:
    return f"{count:.1f}" if count < 3 else f"{count:,.0f}"


def _share(fraction: float) -> str:
    return f"{100 * fraction:.3g}%"


def how_many(count: float, interval: tuple[int, int], completeness: float, outside: float) -> str:
    if not count:
        return "Every possible pair is linked, so none is missing."
    text = (
        f"About {_rounded(count)} links are missing among these nodes (90% interval "
        f"{interval[0]:,} to {interval[1]:,}), so the network is {completeness:.0%} complete."
    )
    if outside >= 0.5:
        text += f" Expect about {_rounded(outside)} more that involve nodes not yet seen."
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
    text = f"A pair's chance is that of being seen with {more}."
    if basis == "counts":
        return f"{text} The number comes from the links seen just once or twice."
    return (
        f"{text} "
        "There are no counts of sightings, so the number assumes that half were seen just once."
    )
