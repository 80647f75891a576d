"""The works that a methods paragraph cites, as text and as BibTeX."""

from dataclasses import dataclass
from unicodedata import normalize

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
    publisher: str = ""  # of a book

    @property
    def _surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    @property
    def short(self) -> str:
        names = self._surnames
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {self.year}"

    @property
    def text(self) -> str:
        where = ", ".join(
            filter(None, [f"{self.place} {self.volume}".strip(), self.publisher, self.pages])
        )
        doi = f" doi:{self.doi}" if self.doi else ""
        return f"{self.authors.replace(' and ', '; ')} ({self.year}). {self.title}. {where}.{doi}"

    @property
    def bibtex(self) -> str:
        sort, place = ("article", "journal") if self.volume else ("incollection", "booktitle")
        fields = {"author": self.authors, "title": f"{{{self.title}}}", place: self.place}
        fields |= {"year": str(self.year), "volume": self.volume, "doi": self.doi}
        fields["publisher"] = self.publisher
        fields["pages"] = self.pages.replace("-", "--")
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        key = "".join(filter(str.isalpha, normalize("NFD", self._surnames[0].lower())))
        return f"@{sort}{{{key}{self.year},\n{lines}}}"


_RELEASE_YEAR = 2026
SOFTWARE_TEXT = (
    f"The nx_mc developers ({_RELEASE_YEAR}). nx_mc: the matching-centrality model for NetworkX. "
    f"Python package, version {__version__}."
)
SOFTWARE_BIBTEX = f"""@misc{{nx_mc,
  author = {{{{The nx\\_mc developers}}}},
  title = {{{{nx\\_mc: the matching-centrality model for NetworkX}}}},
  year = {{{_RELEASE_YEAR}}},
  note = {{Python package, version {__version__}}},
}}"""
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
    "10.1080/01621459.2017.1285773",
)
HAMILTONIAN = Reference(
    "Neal, Radford M.",
    2011,
    "MCMC using Hamiltonian dynamics",
    "Handbook of Markov Chain Monte Carlo",
    "",
    "113-162",
    "10.1201/b10905-6",
    "Chapman and Hall/CRC",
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
    "10.1214/20-BA1221",
)
STACKING = Reference(
    "Wolpert, David H.",
    1992,
    "Stacked generalization",
    "Neural Networks",
    "5",
    "241-259",
    "10.1016/S0893-6080(05)80023-1",
)
RICHNESS = Reference(
    "Fisher, Ronald A. and Corbet, A. Steven and Williams, Carrington B.",
    1943,
    "The relation between the number of species and the number of individuals in a random sample "
    "of an animal population",
    "Journal of Animal Ecology",
    "12",
    "42-58",
    "10.2307/1411",
)
SINGLETONS = Reference(
    "Chao, Anne",
    1987,
    "Estimating the population size for capture-recapture data with unequal catchability",
    "Biometrics",
    "43",
    "783-791",
    "10.2307/2531532",
)
PLAUSIBLE = Reference(
    "Mislevy, Robert J.",
    1991,
    "Randomization-based inference about latent variables from complex samples",
    "Psychometrika",
    "56",
    "177-196",
    "10.1007/BF02294457",
)
RESIDUALS = Reference(
    "Dunn, Peter K. and Smyth, Gordon K.",
    1996,
    "Randomized quantile residuals",
    "Journal of Computational and Graphical Statistics",
    "5",
    "236-244",
    "10.1080/10618600.1996.10474708",
)
SPHERICITY = Reference(
    "Huynh, H. and Feldt, L. S.",
    1976,
    "Estimation of the Box correction for degrees of freedom from sample data in randomized block "
    "and split-plot designs",
    "Journal of Educational Statistics",
    "1",
    "69-82",
    "10.3102/10769986001001069",
)
COVERAGE = Reference(
    "Chao, Anne and Jost, Lou",
    2012,
    "Coverage-based rarefaction and extrapolation: standardizing samples by completeness rather "
    "than size",
    "Ecology",
    "93",
    "2533-2547",
    "10.1890/11-1952.1",
)
NESTEDNESS = Reference(
    "Almeida-Neto, M. and Guimarães, P. and Guimarães, P. R. and Loyola, R. D. and Ulrich, W.",
    2008,
    "A consistent metric for nestedness analysis in ecological systems: reconciling concept and "
    "measurement",
    "Oikos",
    "117",
    "1227-1239",
    "10.1111/j.0030-1299.2008.16644.x",
)
SPECIALISATION = Reference(
    "Blüthgen, N. and Menzel, F. and Blüthgen, N.",
    2006,
    "Measuring specialization in species interaction networks",
    "BMC Ecology",
    "6",
    "9",
    "10.1186/1472-6785-6-9",
)
DISSIMILARITY = Reference(
    "Poisot, Timothée and Canard, Elsa and Mouillot, David and Mouquet, Nicolas and Gravel, "
    "Dominique",
    2012,
    "The dissimilarity of species interaction networks",
    "Ecology Letters",
    "15",
    "1353-1361",
    "10.1111/ele.12002",
)
