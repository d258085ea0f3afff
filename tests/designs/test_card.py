import pytest

from dosefinding import InputError, decision_card, load_design


def test_boins_table_is_its_decisions():
    design = load_design("boin").replace(target=0.2, max_patients=60)
    for n, (up, down, out) in decision_card(design, 30).tables[0].frame.items():
        for tox in range(n + 1):
            expected = (
                "eliminate"
                if tox >= out
                else "de-escalate"
                if tox >= down
                else "escalate"
                if tox <= up
                else "stay"
            )
            assert design.decide(f"2{'T' * tox}{'N' * (n - tox)}").rule == expected


def test_boin12s_scores_choose_as_it_does():
    design = load_design("boin12")
    scores = decision_card(design).tables[1].frame
    for responses in range(7):
        stays = int(scores.loc[(6, 0), responses]) > int(scores.loc[(0, 0), 0])
        assert design.decide(f"1{'E' * responses}{'N' * (6 - responses)}").dose == (1 if stays else 2)


@pytest.mark.parametrize(
    "name", ["three-plus-three-b", "three-plus-three-expansion", "boin", "uboin", "boin12"]
)
def test_a_card_prints_and_its_name_stays_text(name, tmp_path):
    decision_card(load_design(name).replace(name="<i>x</i>")).save(tmp_path / "card.html")
    page = (tmp_path / "card.html").read_text(encoding="utf-8")
    assert "<table" in page and "yes →" in page and "<i>" not in page


def test_a_model_based_design_has_no_card():
    with pytest.raises(InputError, match="use pathways"):
        decision_card(load_design("crm"))


def test_whole_numbers_stay_whole_in_the_settings():
    shown = load_design("boin").settings_table().frame["value"]
    assert (shown["max_patients"], shown["target"]) == ("30", "0.3")
