"""The command line's flags, which mirror the options of the functions."""

import argparse
import copy
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

from nx_mc import __version__

PREDICTORS = {
    "model": "matching_centrality",
    "stacked": "stacked_matching_centrality",
    "jaccard": "jaccard_coefficient",
    "common-neighbors": "common_neighbor_count",
    "resource-allocation": "resource_allocation_index",
    "degree-product": "degree_product",
    "adamic-adar": "adamic_adar_index",
    "preferential-attachment": "preferential_attachment",
    "common-neighbor-centrality": "common_neighbor_centrality",
    "cn-soundarajan-hopcroft": "cn_soundarajan_hopcroft",
    "ra-soundarajan-hopcroft": "ra_index_soundarajan_hopcroft",
    "within-inter-cluster": "within_inter_cluster",
}
_COMPARED = list(PREDICTORS)[:6]  # by default
_SPELT_AS_FLAGS = {
    "directed=True": "--directed",
    "directed=False": "--undirected",
    "bipartite=True": "--bipartite",
    "bipartite=False": "--no-bipartite",
    "header=True": "--header",
    "header=False": "--no-header",
    "weight=False": "--no-weight",
    "survey=False": "--no-survey",
    "attributes=False": "--no-attributes",
    "top_nodes=": "--bipartite",
    "correlation=": "--tree, --taxonomy, --spatial or --similarity",
    "terms=": "--term",
    "opposites=True": "--opposites",
    "keep_connected=True": "--keep-connected",
    "keep_connected=": "--keep-connected",
    "chances=": "--chances",
    "focal=False": "--focal none",
}
_ROLES = {
    "weight-column": "that of the counts or weights",
    "time": "that of the times, which the stack then learns from; or several, as in date,clock",
    "survey": "that of the surveys, which are then fitted together; or several, as in site,year",
}
_EXAMPLES = """examples:
  nx-mc report visits.xlsx -o report.html
  nx-mc links visits.csv -k 20 --reasons
  nx-mc compare contacts.csv --missing future --time date
  nx-mc fit web.csv --nodes traits.csv --term same:habitat -o fitted.graphml
  nx-mc forecast web.csv --nodes traits.csv --new arrivals.csv"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"nx-mc: error: {message}. See {self.prog} --help.\n")


def _dim(text: str) -> Any:
    return int(text) if text.isdigit() else text


def _reading(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help=(
            "an edge list or matrix (text, a workbook or Parquet), or a graph file such as GraphML"
            " or Pajek; - for standard input"
        ),
    )
    add = command.add_argument_group(
        "reading the file (by default all is told from its contents)"
    ).add_argument
    either = argparse.BooleanOptionalAction
    add(
        "--nodes",
        action="append",
        nargs="+",
        default=[],
        metavar="TABLE",
        help="node attributes, a row a node; there may be a table a side",
    )
    add(
        "--source",
        metavar="NAME",
        help="the column of one end: its name, its number from 0, or several, as in genus,species",
    )
    add("--target", metavar="NAME", help="that of the other end")
    for role, purpose in _ROLES.items():
        add(f"--{role}", metavar="NAME", help=purpose)
        add(
            f"--no-{role}",
            dest=role.replace("-", "_"),
            action="store_const",
            const=False,
            help="there is none",
        )
    add(
        "--format",
        help="edgelist, matrix, adjlist, pajek, mtx, graphml, gml, gexf, json, sif, gdf or dl",
    )
    add("--sheet", help="of a workbook: its name, or its number from 0")
    add(
        "--directed",
        action="store_const",
        const=True,
        help="links run from the first node to the second",
    )
    add("--undirected", dest="directed", action="store_const", const=False, help="they do not")
    add("--bipartite", action=either, help="whether the two ends are different sets of nodes")
    add("--header", action=either, help="whether the first row has names")
    add(
        "--columns", nargs="+", metavar="NAME", help="of an edge list: the two ends, and the weight"
    )
    add(
        "--attributes",
        nargs="+",
        metavar="NAME",
        help="rows or columns that describe nodes",
    )
    add("--no-attributes", dest="attributes", action="store_const", const=False, help="none does")
    add("--row-labels", metavar="NAME", help="the column with the names of a matrix's rows")
    add("--no-row-labels", dest="row_labels", action="store_const", const=False, help="it has none")
    add("--name-sep", metavar="TEXT", help="what stands between several names in one cell")
    add("--no-name-sep", dest="name_sep", action="store_const", const=False, help="a cell is one")
    add("--relation", nargs="+", action="extend", metavar="NAME", help="keep only links of these")
    add(
        "--na-values",
        nargs="*",
        action="extend",
        metavar="TEXT",
        help="what marks a missing name or value; alone, it makes NA a name",
    )
    add("--sep", metavar="MARK", help="between cells: any text, tab or space")
    add(
        "--weight-type",
        choices=["sightings", "amount", "rating", "presence"],
        help="what the weights mean, which decides how they are fitted and what is sought",
    )
    add("--decimal", choices=".,", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1250")


def _fitting(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the model").add_argument
    add(
        "--weight",
        nargs="?",
        const="weight",
        metavar="NAME",
        help="fit the counts or weights too (by default links are 0 or 1)",
    )
    add("--no-weight", dest="weight", action="store_const", const=False, help="never use them")
    add(
        "--family",
        help="bernoulli, poisson, negative_binomial or lognormal (default: auto, by the weights)",
    )
    add("--covariates", nargs="+", action="extend", metavar="NAME", help="node attributes to use")
    add(
        "--tree",
        action="append",
        default=[],
        metavar="FILE",
        help="a phylogeny, as Newick or Nexus",
    )
    add(
        "--taxonomy",
        nargs="+",
        metavar="RANK",
        help="node attributes with ranks, the highest first",
    )
    add("--spatial", nargs=2, metavar=("X", "Y"), help="node attributes with planar coordinates")
    add("--lat-lon", nargs=2, metavar=("LAT", "LON"), help="or with degrees")
    add(
        "--similarity",
        action="append",
        default=[],
        metavar="TABLE",
        help="a square table of how alike the nodes are",
    )
    add(
        "--term",
        "--terms",
        nargs="+",
        action="extend",
        default=[],
        metavar="[NAME=]SORT:WHAT",
        help=(
            "a pair covariate: same:A, exceeds:A[,B], overlap:A[,B], difference:A[,B], "
            "product:A[,B], source:A, target:A (the last four also as log-source:A and so on), "
            "distance:X,Y, tree:FILE, graph:FILE, table:FILE or reciprocity"
        ),
    )
    add("--dim", type=_dim, help="matching dimensions (default: auto)")
    add(
        "--effort",
        choices=["quick", "normal", "thorough"],
        help="how long to search (default: normal)",
    )
    add("--method", choices=["bayes", "mcmc", "ml"], help="the estimator (default: bayes)")
    add("--chains", type=int, help="of the sampler (default: 4)")
    add("--draws", type=int, help="of each chain (default: as many as are needed)")
    add("--offset", metavar="SORT:WHAT", help="a term whose coefficient is 1, as log-source:hours")
    add("--opposites", action="store_const", const=True, help="let unlike nodes link too")
    add("--penalty", type=float, help="for --method ml")
    add("--kind", choices=["undirected", "directed", "bipartite"], help="overrides the variant")
    add("--focal", metavar="SIDE", help="of surveys: the side that was watched, 0 or 1; or none")
    add("--groups", metavar="NAME", help="a node attribute: links inside a group are impossible")
    add("--seed", type=int, help="(default: 0)")
    add("--jobs", "--n-jobs", dest="n_jobs", type=int, metavar="N", help="cores to use")
    command.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")


def _hiding(command: argparse.ArgumentParser, lists: bool) -> None:
    add = command.add_argument_group("the links sought").add_argument
    default = "rare if there are counts, else random" if lists else "random"
    add(
        "--missing",
        choices=["auto", "random", "rare", "future"][not lists :],
        help=f"any, those that more fieldwork would find, or the next (default: {default})",
    )
    if lists:
        add(
            "--fraction",
            type=float,
            metavar="SHARE",
            help=(
                "the share of the links that was lost (default: 0.1), of the fieldwork that is"
                " still to do (0.5), or of the links that is still to appear (0.2)"
            ),
        )


def _predictor_name(text: str) -> str:
    """Take the name of a predictor's function too."""
    by_function = {function: name for name, function in PREDICTORS.items()}
    return by_function.get(text.replace("-", "_"), text)


def _rules(add: Callable[..., Any]) -> None:
    add("--community", metavar="NAME", help="the node attribute for the rules of communities")
    add("--alpha", type=float, help="of common-neighbor-centrality (default: 0.8)")
    add("--delta", type=float, help="of within-inter-cluster (default: 0.001)")


def _parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="nx-mc",
        description="Explain a network by latent traits, and find its missing links.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    root.add_argument("--version", action="version", version=f"nx_mc {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, output: str, hides: bool) -> Any:
        parser = commands.add_parser(
            name,
            help=purpose,
            description=purpose[0].upper() + purpose[1:] + ".",
            usage="%(prog)s FILE [options]",
        )
        parser.add_argument("-o", "--output", metavar="FILE", help=output)
        _reading(parser)
        _fitting(parser)
        if hides:
            _hiding(parser, name != "compare")
        return parser.add_argument

    table = "write the table here, as .csv, .tsv or .json, instead of to standard output"
    add = command(
        "report",
        "write a page of findings to open in a browser",
        "the page (default: report.html); - for standard output",
        True,
    )
    add("--title", help="of the page (default: the file's name)")
    add = command(
        "links", "list the likeliest missing links and their chances, as CSV", table, True
    )
    add("-k", type=int, default=10, help="how many (default: 10)")
    add("--per-node", action="store_true", help="so many for each node, not in all")
    add("--of", nargs="+", metavar="NODE", help="only links of these nodes")
    add("--among", nargs="+", metavar="NODE", help="only links to these partners")
    add("--reasons", action="store_true", help="add what speaks for each link, and against it")
    add(
        "--predictor",
        choices=list(PREDICTORS),
        type=_predictor_name,
        metavar="NAME",
        help=f"list by the scores of one of {', '.join(PREDICTORS)}, and not by chances",
    )
    _rules(add)
    add = command("metrics", "estimate the network's metrics with its missing links", table, True)
    add("--metrics", nargs="+", metavar="NAME", help="built-in ones, or functions of NetworkX")
    add("--samples", type=int, default=200, help="completed graphs (default: 200)")
    command(
        "surveys", "split each two surveys' difference into turnover and rewiring", table, False
    )
    add = command("spurious", "list the links that are likeliest to be false, as CSV", table, False)
    add("-k", type=int, default=10, help="how many (default: 10)")
    add(
        "--fraction",
        type=float,
        default=0.05,
        metavar="SHARE",
        help="of the links that is false (default: 0.05)",
    )
    add("--reasons", action="store_true", help="add what makes each link doubtful, and what not")
    add = command(
        "compare",
        "hide links, and see which predictor finds them again",
        "also write each split's results here, as CSV",
        True,
    )
    add(
        "--predictors",
        nargs="+",
        choices=["all", *PREDICTORS],
        type=_predictor_name,
        default=_COMPARED,
        metavar="NAME",
        help=f"among {', '.join(PREDICTORS)} (default: the first six), or all",
    )
    _rules(add)
    add("--test", metavar="FILE", help="your own test links; the main file is then for training")
    add(
        "--negatives",
        metavar="FILE",
        help=(
            "non-links to rank against, in two columns; or in four, where the first two name the"
            " test link that each is for; or the word hard"
        ),
    )
    add("--hits", nargs="+", type=int, metavar="K", help="of Hits@K (default: 10 50)")
    add("--keep-connected", action="store_true", help="hide no link that holds the graph together")
    add(
        "--fractions",
        "--fraction",
        nargs="+",
        type=float,
        metavar="SHARE",
        help="to hide (default: 0.1, or half of the surveys)",
    )
    add("--repeats", type=int, default=10, help="splits (default: 10)")
    add("--chances", action="store_true", help="also judge whether chances come true")
    add = command(
        "fit",
        "fit the model, print its summary, and save the graph with its traits",
        "ending in .graphml or .json, or in .csv for the traits alone",
        False,
    )
    add("--update", action="store_true", help="carry on the fit that the file holds")
    add("--residuals", metavar="FILE", help="also write each pair's residual here, as CSV")
    add = command("models", "compare models by their log score on held-out pairs", table, False)
    add(
        "--model",
        action="append",
        required=True,
        metavar="NAME=FLAGS",
        help="its flags beyond the common ones, as in --model 'flat=--dim 0'; repeat it",
    )
    add("--folds", type=int, default=5, help="(default: 5)")
    add = command(
        "forecast", "forecast the links of new nodes from their attributes, as CSV", table, False
    )
    add(
        "--new",
        required=True,
        metavar="TABLE",
        help="the new nodes' attributes, which are the default covariates",
    )
    add("-k", type=int, help="only the likeliest so many for each new node")
    add("--links", metavar="FILE", help="known links of the new nodes, in two columns")
    add("--complete", action="store_true", help="those are all the links of the new nodes")
    add("--side", help="of the new nodes: 0 (rows) or 1 (columns); out or in if directed")
    return root


def _actions(*groups: Callable[[argparse.ArgumentParser], None]) -> list[argparse.Action]:
    parser = argparse.ArgumentParser(add_help=False)
    for add_flags in groups:
        add_flags(parser)
    return parser._actions


def model_flags() -> list[str]:
    """List the names under which the model's flags are parsed."""
    return list(dict.fromkeys(action.dest for action in _actions(_fitting)))


def as_flags(message: str) -> str:
    """Spell the options that a message names as flags."""
    for option, flag in _SPELT_AS_FLAGS.items():
        message = message.replace(option, flag)
    actions = _actions(_reading, _fitting, partial(_hiding, lists=True))
    names = {"header", "side", "test", "negatives", "community", "fractions"}
    names |= {action.dest for action in actions if action.nargs != 0}
    names -= {"file", "nodes"}  # which mean something else to the functions

    def as_flag(match: re.Match[str]) -> str:
        return f"--{match[1].replace('_', '-')} {match[2] or ''}".rstrip()

    return re.sub(rf"(?<![\w-])({'|'.join(sorted(names))})=('[^']*'|\w+)?", as_flag, message)


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    root = _parser()
    flags = root.parse_args(arguments)
    flags.typed = list(map(str, sys.argv[1:] if arguments is None else arguments))
    if flags.file is None:  # it may stand after the tables of nodes
        several = [tables for tables in flags.nodes if len(tables) > 1]
        if not several:
            root.error("the following arguments are required: FILE")
        flags.file = several[-1].pop()
    flags.nodes = [table for tables in flags.nodes for table in tables]
    return flags


def with_model_flags(flags: argparse.Namespace, text: str) -> argparse.Namespace:
    """Copy the flags, and add more flags of the model."""
    parser = _Parser(prog="nx-mc models --model", add_help=False)
    _fitting(parser)
    try:
        return parser.parse_args(shlex.split(text), copy.deepcopy(flags))
    except ValueError as error:
        parser.error(str(error))
