"""One module for each feature, whose `FEATURE` is found here by itself."""

from importlib import import_module
from pkgutil import iter_modules

from lapcore.modelling.formulation.feature import Feature

FEATURES: dict[str, Feature] = {
    found.name: import_module(f"{__name__}.{found.name}").FEATURE for found in iter_modules(__path__)
}
