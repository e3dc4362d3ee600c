import decimal

import numpy as np
import pytest

from edgebias._output import total_text, total_texts


def test_totals_are_written_for_a_reader():
    texts = {
        1230.0246120630795: "1,230.025",
        190558100.0: "190,558,100",
        190558100.37: "190,558,100.37",
        408574042765.8757: "408,574,042,765.88",
        1000000.123: "1,000,000.123",
        -1234.56789012: "-1,234.567",
        0.3: "0.3",
        0.99999999312: "0.99999999312",
        3.25e-12: "3.25e-12",
        2e20 / 3: "6.666667e+19",
        -0.0: "0",
    }
    with decimal.localcontext(prec=2):
        assert {total: total_text(total, grouped=True) for total in texts} == texts
    assert total_text(1230.0246120630795, maximized=True) == "1230.024"


@pytest.mark.parametrize("maximized", [False, True])
@pytest.mark.parametrize("spread", [1, 1e-7, 1e-15])
def test_a_text_as_a_limit_keeps_its_total_and_no_worse_one(maximized, spread):
    rng, sign = np.random.default_rng(0), -1 if maximized else 1
    for centre in (1e-300, 1e-6, 1, -1000, 123456789, 1e16, 1e100):
        totals = centre * (1 + spread * rng.uniform(-1, 1, 30))
        texts = total_texts(totals, maximized=maximized)
        for total, text in zip(totals, texts):
            assert text == total_text(total, maximized=maximized, beside=totals)
            assert ((sign * totals <= sign * float(text)) == (sign * totals <= sign * total)).all()
            assert float(text) == pytest.approx(total, rel=1e-6, abs=0)
