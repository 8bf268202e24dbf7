"""A key that no algorithm has stops the run."""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from strip_town import strip

from helpers.running import TEMPORARY, Log, Results


def processed(name, **parameters):
    import processing

    log = Log()
    return Results(processing.run(f"antsiting:{name}", parameters, feedback=log), log)


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("DEMAND_MINUTE", "DEMAND_MINUTES"),
        ("NETWROK", "NETWORK"),
        ("demand_minutes", "DEMAND_MINUTES"),
        ("--COUNT", "COUNT"),
        ("DEMAND-FIELD", "DEMAND_FIELD"),
        ("OUPUT", "OUTPUT"),
    ],
)
def test_the_nearest_key_is_offered(key, meant):
    with pytest.raises(QgsProcessingException, match=f"no key '{key}'. Did you mean {meant}\\?"):
        processed("sitefacilities", **strip(PROPOSED=None), **{key: 4})


def test_every_algorithm_names_each_unknown_key_even_if_its_values_were_not_checked(provider):
    for one in provider.algorithms():
        algorithm, log = QgsApplication.processingRegistry().createAlgorithmById(one.id()), Log()
        _, succeeded = algorithm.run({"QQQ": 1, "ZZZ": ""}, QgsProcessingContext(), log)
        assert not succeeded
        assert "no key 'QQQ'" in log.warnings[0] and "no key 'ZZZ'" in log.warnings[0]


def test_the_keys_of_other_algorithms_and_of_qgis_pass():
    others = {"COUNT": 3, "MATRIX": None, "ELLIPSOID": "EPSG:7030", "--distance_units": "meters"}
    results = processed("evaluatesites", **strip(DEMAND_CELL=200), **others, SUMMARY=TEMPORARY)
    assert results.summary["demand"]["after"] == 110
    assert "count for nothing here: COUNT." in results.warnings
