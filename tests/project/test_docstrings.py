"""The main functions and classes are documented in the usual way."""

import inspect
import pkgutil

import pytest
from numpydoc import validate
from numpydoc.docscrape import NumpyDocString

import sparsenorm as sn
from sparsenorm import baselines

MODULES = (sn, sn.estimators, sn.rates, sn.minimax, sn.covariance)
NAMES = [f"{module.__name__}.{name}" for module in MODULES for name in module.__all__]
NAMES += [
    f"sparsenorm.inference.{x}" for x in ("Analysis", "Interval", "SignalTest", "RhoEstimate")
]
METHODS = ("Study.table", "Study.worst_case", "Study.detectable", "Cell.theta")
NAMES += [f"sparsenorm.simulation.{name}" for name in ("Study", "Cell", *METHODS)]
NAMES += [f"sparsenorm.covariance.NoiseModel.{name}" for name in ("sample", "toarray")]
# The summary follows the quotes on their line, and these two sections are optional.
OPTIONAL = {"GL01", "ES01", "SA01"}


@pytest.mark.parametrize("name", [x for x in NAMES if callable(pkgutil.resolve_name(x))])
def test_numpydoc_accepts_the_docstring(name):
    thing = pkgutil.resolve_name(name)
    sections, errors = (
        NumpyDocString(inspect.getdoc(thing)),
        dict(validate.validate(name)["errors"]),
    )
    if sections["Attributes"]:  # A result is never built by its user, so it has no parameters.
        assert [x.name for x in sections["Attributes"]] == list(inspect.signature(thing).parameters)
        del errors["PR01"]
    assert {code: text for code, text in errors.items() if code not in OPTIONAL} == {}
    if inspect.isfunction(thing) and "." not in thing.__qualname__:
        assert "math" in " ".join(sections["Notes"]), "it gives no formula"


@pytest.mark.parametrize(
    "module",
    [sn, sn.estimators, sn.rates, sn.minimax, sn.lower_bounds, baselines],
    ids=lambda x: x.__name__,
)
def test_these_modules_have_an_example_for_every_function(module):
    functions = filter(callable, (getattr(module, name) for name in module.__all__))
    assert [x.__name__ for x in functions if ">>>" not in x.__doc__] == []
