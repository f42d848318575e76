"""The options of `JOFC` that cannot be used together, each refused with its way out."""

from collections.abc import Sequence

from ..views.sources import Source, Sparse


def check_combination(
    sources: Sequence[Source],
    *,
    w_kind: str,
    has_pair_weights: bool,
    has_landmarks: bool,
    ordinal: bool,
    robust: bool,
    placing: str,
    solver: str,
) -> None:
    """`w_kind` is "number", "matrix" or "auto"."""
    if has_pair_weights and (w_kind == "auto" or has_landmarks):
        raise ValueError(
            "w='auto' and n_landmarks place objects without weights; with pair_weights, give "
            "w as a number and leave n_landmarks out"
        )
    if has_pair_weights and placing == "regression":
        raise ValueError(
            "placing='regression' learns from the dissimilarities without their weights; with "
            "pair_weights, use placing='stress', or mark the pairs to leave out as NaN instead"
        )
    if has_landmarks and any(isinstance(source, Sparse) for source in sources):
        raise ValueError(
            "a sample of a sparse view's objects has hardly any pairs; leave n_landmarks out "
            "(--landmarks), since the cost of a sparse fit already follows its pairs"
        )
    if ordinal and w_kind == "auto":
        raise ValueError(
            "w='auto' (--w auto) compares metric fits, so it cannot choose for an ordinal one; "
            "give w as a number"
        )
    if ordinal and solver == "dense":
        raise ValueError("the dense solver has no ordinal fit; use solver 'lbfgs' or 'guttman'")
    if robust and w_kind != "number":
        raise ValueError(
            "a robust fit (--robust) holds all views together with one strong weight; leave w "
            "(--w) out, or give it as a number"
        )
    if robust and has_pair_weights:
        raise ValueError("a robust fit takes no pair_weights; leave one of the two out")
    if robust and solver == "dense":
        raise ValueError("the dense solver has no robust fit; use solver 'lbfgs' or 'guttman'")
