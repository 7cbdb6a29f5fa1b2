from tests.service.library import join, new_run, ready_worker, serving, signed_in
from tests.tab import Tab
from webapp.library.carrying_on import HEADER


def test_only_what_this_person_may_see_is_carried_on_and_odd_addresses_are_passed_over(
    database, kernels
):
    new_run(join(database, "ada", "North", "administrator"), "Confidential", years=4)
    new_run(join(database, "sam", "South", "administrator"), "South's own", years=4)
    ready_worker(database).work()
    trail = "/runs/1 /scenarios/1 /compare?runs=1,x /studies/9 /systems/ ?? /schemes/1 /runs/2"
    with serving(database) as (address, _):
        for name, own, other in (
            ("ada", "run 1 (Conf", "South's"),
            ("sam", "run 2 (South", "Conf"),
        ):
            visitor = signed_in(address, database, name)
            visitor.http.headers[HEADER] = trail
            for page in ("/schemes", "/compare"):
                text = Tab(visitor).open(page).text
                assert own in text
                assert other not in text
