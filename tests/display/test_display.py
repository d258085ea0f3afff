import io

import pandas as pd

from dosefinding import Scenario, load_design, simulate
from dosefinding.compendium.chapter import quoted
from dosefinding.display import Table, plot_scenarios

NAME = "<b>$x^$ & *y*</b>"


def test_a_users_text_stays_text():
    scenario, design = Scenario(tox=[0.1] * 5, name=NAME), load_design("boin").replace(name=NAME)
    for shown in (
        scenario,
        design,
        simulate(design, scenario, 5),
        Table(pd.DataFrame({NAME: [NAME]}), NAME, NAME),
    ):
        assert "<b>" not in shown._repr_html_() and "&lt;b&gt;" in shown._repr_html_()
    plot_scenarios([scenario]).savefig(io.BytesIO())  # as mathematics, the name would not parse
    assert quoted("*y* <b>") == r"\*y\* \<b\>"
