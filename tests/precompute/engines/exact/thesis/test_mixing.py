import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from precompute.engines.exact.thesis.findings import Found, finding_chances
from precompute.engines.exact.thesis.mixing import RISKS, gamma_weights, index_count_shares
from precompute.strategies.visits import FINDINGS


@given(shape=st.floats(0.3, 11), rate=st.floats(0.1, 5), exposure=st.floats(1e-3, 10))
def test_the_weights_give_the_conjugate_closed_form(shape, rate, exposure):
    some = 1 - gamma_weights(shape, rate) @ np.exp(-RISKS * exposure)
    assert some == pytest.approx(1 - (1 + exposure / rate) ** -shape, rel=1e-3)


def test_the_top_count_group_is_spread_as_a_negative_binomial(dutch):
    shares = index_count_shares(dutch, 60, 0.6)
    tail = stats.nbinom.pmf(np.arange(5, 11), 1 / dutch.natural_history.risk_variance, 0.4)
    assert 100 * shares[:4] == pytest.approx([66.5, 19.9, 8.2, 2.0], abs=0.1)
    assert shares[4:] == pytest.approx(shares[4:].sum() * tail / tail.sum())
    assert shares.sum() == pytest.approx(1)


def test_finding_chances_match_an_enumeration_of_two_poisson_counts():
    small, large, node = 0.3, 0.08, 10
    counts = np.arange(80)
    joint = np.outer(stats.poisson.pmf(counts, RISKS[node] * small), stats.poisson.pmf(counts, RISKS[node] * large))
    total, any_large = np.minimum(counts[:, None] + counts, 11), np.broadcast_to(counts > 0, joint.shape)
    expected = [joint[(total == each.adenomas) & (any_large == each.large)].sum() for each in FINDINGS]
    found = Found(np.array([small]), np.array([large]), np.zeros(1))
    assert finding_chances(found)[:, node] == pytest.approx(expected, abs=1e-12)
