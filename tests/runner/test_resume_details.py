"""`--resume` compares the values of parameters, even those that name no file."""

import pytest

from sparsenorm.cli import main


@pytest.mark.parametrize("change", [["-p", "d", "200"], ["-p", "flag", "true"]])
def test_another_value_alone_runs_the_point_again(clone, ran, change):
    def runs(*more):
        ran.clear()
        assert main(["reproduce", "--sweep", "file", "absent", "--resume", *more]) == 0
        return len(ran)

    assert [runs(), runs(), runs(*change), runs(*change)] == [1, 0, 1, 0]
