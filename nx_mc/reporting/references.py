"""The works that a methods paragraph cites, as text and as BibTeX."""

from dataclasses import dataclass

from nx_mc import __version__


@dataclass(frozen=True)
class Reference:
    """`authors` are as BibTeX lists them. `place` is the journal or the book."""

    authors: str
    year: int
    title: str
    place: str
    volume: str = ""
    pages: str = ""
    doi: str = ""

    @property
    def _surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    @property
    def short(self) -> str:
        names = self._surnames
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {self.year}"

    @property
    def text(self) -> str:
        where = ", ".join(filter(None, [f"{self.place} {self.volume}".strip(), self.pages]))
        doi = f" doi:{self.doi}" if self.doi else ""
        return f"{self.authors.replace(' and ', '; ')} ({self.year}). {self.title}. {where}.{doi}"

    @property
    def bibtex(self) -> str:
        sort, place = ("article", "journal") if self.volume else ("incollection", "booktitle")
        fields = {"author": self.authors, "title": f"{{{self.title}}}", place: self.place}
        fields |= {"year": str(self.year), "volume": self.volume, "doi": self.doi}
        fields["pages"] = self.pages.replace("-", "--")
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@{sort}{{{self._surnames[0].lower()}{self.year},\n{lines}}}"


SOFTWARE_TEXT = f"nx_mc {__version__}: the matching-centrality model for NetworkX. Python package."
SOFTWARE_BIBTEX = (
    "@misc{nx_mc,\n  title = {{nx\\_mc: the matching-centrality model for NetworkX}},\n"
    f"  note = {{Python package, version {__version__}}},\n}}"
)
MODEL = Reference(
    "Rohr, Rudolf P. and Naisbit, Russell E. and Mazza, Christian and Bersier, Louis-Félix",
    2016,
    "Matching-centrality decomposition and the forecasting of new links in networks",
    "Proceedings of the Royal Society B",
    "283",
    "20152702",
    "10.1098/rspb.2015.2702",
)
VARIATIONAL = Reference(
    "Blei, David M. and Kucukelbir, Alp and McAuliffe, Jon D.",
    2017,
    "Variational inference: a review for statisticians",
    "Journal of the American Statistical Association",
    "112",
    "859-877",
)
HAMILTONIAN = Reference(
    "Neal, Radford M.",
    2011,
    "MCMC using Hamiltonian dynamics",
    "Handbook of Markov Chain Monte Carlo",
    "",
    "113-162",
)
R_HAT = Reference(
    "Vehtari, Aki and Gelman, Andrew and Simpson, Daniel and Carpenter, Bob and Bürkner, "
    "Paul-Christian",
    2021,
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of "
    "MCMC",
    "Bayesian Analysis",
    "16",
    "667-718",
)
STACKING = Reference(
    "Wolpert, David H.", 1992, "Stacked generalization", "Neural Networks", "5", "241-259"
)
RICHNESS = Reference(
    "Fisher, Ronald A. and Corbet, A. Steven and Williams, Carrington B.",
    1943,
    "The relation between the number of species and the number of individuals in a random sample "
    "of an animal population",
    "Journal of Animal Ecology",
    "12",
    "42-58",
)
SINGLETONS = Reference(
    "Chao, Anne",
    1987,
    "Estimating the population size for capture-recapture data with unequal catchability",
    "Biometrics",
    "43",
    "783-791",
)
PLAUSIBLE = Reference(
    "Mislevy, Robert J.",
    1991,
    "Randomization-based inference about latent variables from complex samples",
    "Psychometrika",
    "56",
    "177-196",
)
RESIDUALS = Reference(
    "Dunn, Peter K. and Smyth, Gordon K.",
    1996,
    "Randomized quantile residuals",
    "Journal of Computational and Graphical Statistics",
    "5",
    "236-244",
)
