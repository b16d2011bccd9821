import math

import pytest

import atfmgen
from atfmgen.api.methods import select
from atfmgen.families import family_of
from atfmgen.families.adaptive_capacity.flights import FLIGHTS as ADAPTIVE
from atfmgen.families.config_flow.flights import FLIGHTS as CONFIGURED
from atfmgen.families.ground_holding.flights import FLIGHTS as HELD
from atfmgen.runner.connection import connection_of
from atfmgen.runner.job import Job

FLIGHTS = {"adaptive-capacity": ADAPTIVE, "config-flow": CONFIGURED, "ground-holding": HELD}


@pytest.fixture
def example(described):
    return lambda family, **settings: described(atfmgen.example(family), **settings)


@pytest.fixture
def job_for(engine, tmp_path):
    """A job of the search with no time limit, and its family's flights."""

    def make(instance, formulation=None, templates=None, **options):
        selected = select(instance, formulation, "search", False, options, templates)
        job = Job(
            family=family_of(instance),
            instance=instance,
            formulation=selected.formulation,
            options=selected.options,
            relax=False,
            solver="highs",
            deadline=math.inf,
            connection=connection_of(engine),
            scratch=tmp_path,
            progress=lambda text: None,
            templates=templates,
        )
        return job, FLIGHTS[instance.family]

    return make
