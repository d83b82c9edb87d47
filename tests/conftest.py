import pytest
from hypothesis import settings

import mutation_lib as ml

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def broad():
    """The bump law under a broad tumour: a small experiment that informs the whole of case (ii)."""
    return ml.experiment(ml.Model(), ml.bump_law(), "broad", n=49)


@pytest.fixture(scope="session")
def bayes_fit(broad):
    return ml.reconstruct(ml.Model(), broad.measure(0.01, seed=4), "ii", method="bayes")


@pytest.fixture(scope="session")
def truth():
    return ml.simulate(ml.Model(), ml.bump_law(), n=49)


@pytest.fixture(scope="session")
def tikhonov_fit(truth):
    return ml.reconstruct(ml.Model(), ml.add_noise(truth.snapshot, 0.01, seed=3), "ii")
