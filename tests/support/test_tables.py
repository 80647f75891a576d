from nx_mc.support.tables import Table


def test_text_and_html():
    table = Table("T <1>", [{"name": "a", "p": 0.25}, {"name": "long name", "p": 1e-9}], ["note"])
    assert table.text().splitlines() == [
        "T <1>",
        "name            p",
        "a          0.2500",
        "long name   1e-09",
        "note",
    ]
    assert "T &lt;1&gt;" in table.html()
    assert "<tr><td>a</td><td>0.2500</td></tr>" in table.html()
